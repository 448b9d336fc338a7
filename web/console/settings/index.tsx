import type { JSX } from "preact";
import type { ChannelDetails } from "../../../sdk/index.ts";
import { hasHub, useSession } from "../../session/session.ts";
import { Notice } from "../../ui/notice.tsx";
import { Deactivate, Reactivate } from "./activation.tsx";
import { Categories } from "./categories.tsx";
import { Configured } from "./configured.tsx";
import { EditProfile } from "./profile.tsx";

export function Settings({ channel }: { channel: ChannelDetails }): JSX.Element {
  const { relayer } = useSession();
  if (channel.configured || !hasHub(relayer)) return <Configured channel={channel} />;
  if (channel.state === "blocked") return <Notice tone="danger">Governance has blocked this channel.</Notice>;
  if (channel.state === "deactivated") return <Reactivate />;
  if (channel.state === "expired") return <Deactivate />;
  const { name, info, url, icon, settings, profileError } = channel;
  // The keys start a form afresh once the channel has changed under it.
  return (
    <>
      {profileError && (
        <Notice tone="warning" title="The profile could not be read">
          {profileError}
        </Notice>
      )}
      <EditProfile key={JSON.stringify([name, info, url, icon])} channel={channel} />
      <Categories key={JSON.stringify(settings)} channel={channel} />
      <Deactivate />
    </>
  );
}
