import type { JSX } from "preact";
import type { Channel, ChannelSetting } from "../../../sdk/index.ts";
import { hasHub, useSession } from "../../session/session.ts";
import { Card } from "../../ui/card.tsx";
import { Notice } from "../../ui/notice.tsx";
import { limitsOf } from "../parts/format.ts";
import { CreateChannel } from "./profile.tsx";

function defaultOf(setting: ChannelSetting): string {
  if (!setting.enabled) return "Off by default";
  if (setting.kind === "boolean") return "On by default";
  return `On by default, ${limitsOf(setting)}`;
}

/** The settings of a channel that cannot be changed from here, since they are in the relayer's config. */
export function Configured({ channel }: { channel: Channel }): JSX.Element {
  const { relayer } = useSession();
  return (
    <>
      <Notice title="This channel is set in the relayer's config">
        {channel.state === "active"
          ? "Its operator changes the profile and the categories there."
          : "It is not listed there now. Its operator can put it back, and it keeps its subscribers."}
      </Notice>
      {channel.settings.length > 0 && (
        <Card title="Categories" description="What subscribers choose from.">
          <ul class="entries">
            {channel.settings.map((setting, index) => (
              <li key={index}>
                <div class="grow">
                  <p>
                    {index + 1}. {setting.description}
                  </p>
                  <p class="small muted">{defaultOf(setting)}</p>
                </div>
              </li>
            ))}
          </ul>
        </Card>
      )}
      {hasHub(relayer) && (
        <>
          <Notice title="You can register it on chain">
            Then you change it yourself, and every relayer can serve it. It keeps its subscribers, API keys and history.
          </Notice>
          <CreateChannel configured={channel} />
        </>
      )}
    </>
  );
}
