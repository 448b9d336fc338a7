import { Check } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Channel, InboxNotification } from "../../sdk/index.ts";
import { chainName, useSession } from "../session/session.ts";
import { Button } from "../ui/button.tsx";
import { shortHex } from "../ui/format.ts";
import { NotificationCard } from "../ui/notification-card.tsx";

function Origin({ notification: { chainId, transactionHash } }: { notification: InboxNotification }): JSX.Element {
  const { relayer } = useSession();
  const [whole, setWhole] = useState(false);
  if (!chainId || !transactionHash) return <span class="muted">Sent off chain</span>;
  return (
    <span class="muted">
      {chainName(relayer, chainId)} ·{" "}
      <button
        type="button"
        class="hash mono"
        title="Transaction"
        aria-expanded={whole}
        onClick={() => setWhole(!whole)}
      >
        {shortHex(transactionHash)}
      </button>
      {whole && <code class="whole-hash">{transactionHash}</code>}
    </span>
  );
}

interface EntryProps {
  notification: InboxNotification;
  /** Undefined while it loads. */
  channel: Channel | undefined;
  spam: boolean;
  onRead(): void;
}

export function Entry({ notification, channel, spam, onRead }: EntryProps): JSX.Element {
  const face = channel ?? { address: notification.channel, name: notification.channelName };
  return (
    <li tabIndex={-1}>
      <NotificationCard channel={face} notification={notification} unread={!notification.read} spam={spam}>
        <Origin notification={notification} />
        {spam && <a href={`#/channels/${face.address}`}>About this channel</a>}
        {!notification.read && (
          <Button
            small
            variant="quiet"
            icon={Check}
            onClick={(event) => {
              // The button is about to go, and the keyboard would lose its place.
              event.currentTarget.closest("li")?.focus();
              onRead();
            }}
          >
            Mark read
          </Button>
        )}
      </NotificationCard>
    </li>
  );
}
