import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Address } from "viem";
import type { Channel, Client } from "../../../sdk/index.ts";
import { useSession } from "../../session/session.ts";
import { Loaded } from "../../ui/states.tsx";
import { useLive } from "../../ui/use-live.ts";
import { Activity } from "./activity.tsx";
import { NextSteps, type Progress } from "./next-steps.tsx";

async function loadProgress(client: Client, channel: Address, own: Address): Promise<Progress> {
  const [keys, { notifications }, { subscribers }, { subscribed }] = await Promise.all([
    client.apiKeys(channel),
    client.reports(channel, { limit: 1 }),
    client.subscribers(channel, { limit: 3 }),
    client.subscriber(channel, own),
  ]);
  const invited = subscribers.some((account) => account !== own && account !== channel);
  return { subscribed, invited, hasKey: keys.length > 0, hasSent: notifications.length > 0 };
}

function GettingStarted({ channel, onHide }: { channel: Channel; onHide(): void }): JSX.Element {
  const { client, address } = useSession();
  const loaded = useLive(() => loadProgress(client, channel.address, address), [channel.address]);
  return (
    <Loaded from={loaded}>
      {(progress) => {
        const { invited, hasSent, hasKey } = progress;
        const inUse = invited || hasSent;
        return (
          <>
            {!(invited && hasSent && hasKey) && (
              <NextSteps channel={channel} progress={progress} onHide={inUse ? onHide : undefined} />
            )}
            {inUse && <Activity channel={channel.address} />}
          </>
        );
      }}
    </Loaded>
  );
}

export function Overview({ channel, isOwner }: { channel: Channel; isOwner: boolean }): JSX.Element {
  const key = `belfry:steps-hidden:${channel.address}`;
  const [hidden, setHidden] = useState(() => localStorage.getItem(key) !== null);
  function hide(): void {
    localStorage.setItem(key, "");
    setHidden(true);
  }
  if (hidden || !isOwner || channel.state !== "active") return <Activity channel={channel.address} />;
  return <GettingStarted channel={channel} onHide={hide} />;
}
