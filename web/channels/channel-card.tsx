import type { JSX } from "preact";
import type { Channel, Subscription } from "../../sdk/index.ts";
import { session } from "../session/connection.ts";
import { Avatar, ChannelName } from "../ui/avatar.tsx";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { counted, shortHex } from "../ui/format.ts";
import { ErrorNotice } from "../ui/notice.tsx";
import { SafeLink } from "../ui/safe-link.tsx";
import { useAction } from "../ui/use-async.ts";
import { SettingsButton } from "./settings-dialog.tsx";
import { INACTIVE } from "./states.ts";

interface ChannelCardProps {
  channel: Channel;
  subscription: Subscription | undefined;
  /** Resolves once `subscription` is up to date. */
  onChange(): Promise<void>;
}

export function ChannelCard({ channel, subscription, onChange }: ChannelCardProps): JSX.Element {
  const client = session.value?.client;
  const { address, info, state } = channel;
  const page = `#/channels/${address}`;
  // Unsubscribing takes effect before its signature is asked for, so even a failure may have changed something.
  const toggling = useAction(async () =>
    (subscription ? client?.unsubscribe(address) : client?.subscribe(address))?.finally(onChange),
  );

  return (
    <li class="card channel">
      <div class="media">
        <Avatar channel={channel} />
        <div class="grow">
          <h2>
            <a href={page}>
              <ChannelName channel={channel} />
            </a>
          </h2>
          <p class="small muted">
            {counted(channel.subscribers, "subscriber")} · <span class="mono">{shortHex(address)}</span>
          </p>
        </div>
      </div>
      {info && (
        <p class="channel-info clamped" dir="auto">
          {info}
        </p>
      )}
      <SafeLink href={channel.url} />
      <ErrorNotice error={toggling.error} />
      <div class="channel-foot row end small">
        {state !== "active" ? (
          <Badge tone="warning">{INACTIVE[state].label}</Badge>
        ) : (
          subscription && <Badge tone="success">Subscribed</Badge>
        )}
        {client ? (
          <div class="row">
            {subscription && <SettingsButton subscription={subscription} onSaved={onChange} />}
            <Button
              small
              variant={subscription ? "secondary" : "primary"}
              disabled={!subscription && state !== "active"}
              busy={toggling.busy}
              onClick={() => toggling.run()}
            >
              {subscription ? "Unsubscribe" : "Subscribe"}
            </Button>
          </div>
        ) : (
          <a class="button primary small" href={page}>
            Subscribe
          </a>
        )}
      </div>
    </li>
  );
}
