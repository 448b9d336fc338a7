import { Check, TriangleAlert } from "lucide-preact";
import type { JSX } from "preact";
import { useId, useState } from "preact/hooks";
import type { Channel, InboxNotification } from "../../sdk/index.ts";
import { readWebUrl } from "../../sdk/text.ts";
import { chainName, useSession } from "../session/session.ts";
import { Avatar, ChannelName } from "../ui/avatar.tsx";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { shortHex } from "../ui/format.ts";
import { SafeLink } from "../ui/safe-link.tsx";

function Transaction({ notification }: { notification: InboxNotification }): JSX.Element | null {
  const { chainId, transactionHash } = notification;
  const { relayer } = useSession();
  const [whole, setWhole] = useState(false);
  if (!chainId || !transactionHash) return null;
  return (
    <span class="muted">
      Transaction{" "}
      <button type="button" class="hash mono" aria-expanded={whole} onClick={() => setWhole(!whole)}>
        {shortHex(transactionHash)}
      </button>{" "}
      on {chainName(relayer, chainId)}
      {whole && <code class="whole-hash">{transactionHash}</code>}
    </span>
  );
}

function Details({ notification, spam }: Pick<EntryProps, "notification" | "spam">): JSX.Element {
  const { body, link, channel } = notification;
  // A request would tell a spammer who read it, and when.
  const image = spam ? undefined : readWebUrl(notification.image);
  const [broken, setBroken] = useState(false);
  return (
    <>
      {body && (
        <p class="notification-body" dir="auto">
          {body}
        </p>
      )}
      {image && !broken && <img class="notification-image" src={image} alt="" onError={() => setBroken(true)} />}
      <div class="notification-foot row small">
        <SafeLink href={link} />
        <Transaction notification={notification} />
        <a class="muted" href={`#/${spam ? "spam" : "channels"}/${channel}`}>
          About this channel
        </a>
      </div>
    </>
  );
}

interface EntryProps {
  notification: InboxNotification;
  /** Undefined while it loads. */
  channel: Channel | undefined;
  spam: boolean;
  open: boolean;
  onToggle(): void;
  onRead(): void;
}

export function Entry({ notification, channel, spam, open, onToggle, onRead }: EntryProps): JSX.Element {
  const { title, body, read, sentAt, urgency } = notification;
  const id = useId();
  const face = channel ?? { address: notification.channel, name: notification.channelName };
  // Anybody can call their spam urgent.
  const urgent = urgency === "high" && !spam;
  const sent = new Date(sentAt);
  const states = Object.entries({ unread: !read, urgent, open }).flatMap(([name, holds]) => (holds ? name : []));

  return (
    <li class={["entry", ...states].join(" ")} data-id={notification.id}>
      <button type="button" class="entry-line" aria-expanded={open} aria-controls={id} onClick={onToggle}>
        {!read && <span class="unread-dot" role="img" aria-label="Unread" />}
        <Avatar channel={spam ? { ...face, icon: undefined } : face} />
        <ChannelName channel={face} />
        <span class="entry-words">
          <span class="entry-title">
            {urgent && (
              <Badge tone="danger">
                <TriangleAlert /> Urgent
              </Badge>
            )}
            <bdi>{title}</bdi>
          </span>
          {!open && <bdi class="entry-preview">{body.slice(0, 200)}</bdi>}
        </span>
        <time dateTime={sentAt} title={sent.toLocaleString()}>
          {sent.toLocaleTimeString(undefined, { timeStyle: "short" })}
        </time>
      </button>
      {!read && (
        <Button
          small
          variant="quiet"
          icon={Check}
          aria-label="Mark read"
          title="Mark read"
          onClick={(event) => {
            // The button is about to go, and the keyboard would lose its place.
            event.currentTarget.closest("li")?.querySelector("button")?.focus();
            onRead();
          }}
        />
      )}
      <div id={id} class="entry-details stack tight" hidden={!open}>
        {open && <Details notification={notification} spam={spam} />}
      </div>
    </li>
  );
}
