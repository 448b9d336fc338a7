import { SlidersHorizontal } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Channel, Subscription } from "../../sdk/index.ts";
import { useSession } from "../session/session.ts";
import { Avatar, ChannelName } from "../ui/avatar.tsx";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { counted, shortHex } from "../ui/format.ts";
import { ErrorNotice } from "../ui/notice.tsx";
import { SafeLink } from "../ui/safe-link.tsx";
import { useAction } from "../ui/use-async.ts";
import { SettingsDialog } from "./settings-dialog.tsx";

interface ChannelCardProps {
  channel: Channel;
  subscription: Subscription | undefined;
  /** Shows the whole description and address. */
  alone: boolean;
  /** Resolves once `subscription` is up to date. */
  onChange(): Promise<void>;
}

export function ChannelCard({ channel, subscription, alone, onChange }: ChannelCardProps): JSX.Element {
  const { client } = useSession();
  const { address, info, state } = channel;
  const [choosing, setChoosing] = useState(false);
  // Unsubscribing takes effect before its signature is asked for, so even a failure may have changed something.
  const toggling = useAction(() =>
    (subscription ? client.unsubscribe(address) : client.subscribe(address)).finally(onChange),
  );

  return (
    <li class="card channel">
      <div class="media">
        {/* Spam links here, and must not get its sender's icon loaded that way. */}
        <Avatar channel={alone && !subscription ? { ...channel, icon: undefined } : channel} />
        <div class="grow">
          <h2>
            <ChannelName channel={channel} />
          </h2>
          <p class="small muted">
            {counted(channel.subscribers, "subscriber")} ·{" "}
            {alone ? (
              <code>{address}</code>
            ) : (
              <a class="mono" href={`#/channels/${address}`}>
                {shortHex(address)}
              </a>
            )}
          </p>
        </div>
        {state !== "active" ? (
          <Badge tone="warning">{state}</Badge>
        ) : (
          subscription && <Badge tone="success">Subscribed</Badge>
        )}
      </div>
      {info && (
        <p class={alone ? "channel-info" : "channel-info clamped"} dir="auto">
          {info}
        </p>
      )}
      <ErrorNotice error={toggling.error} />
      <div class="channel-foot row between small">
        <span>
          <SafeLink href={channel.url} />
        </span>
        <div class="row">
          {subscription && subscription.settings.length > 0 && (
            <Button small icon={SlidersHorizontal} onClick={() => setChoosing(true)}>
              Settings
            </Button>
          )}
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
      </div>
      {choosing && subscription && (
        <SettingsDialog subscription={subscription} onSaved={onChange} onClose={() => setChoosing(false)} />
      )}
    </li>
  );
}
