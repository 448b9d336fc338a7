import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { InboxNotification } from "../../sdk/index.ts";
import { readWebUrl } from "../../sdk/text.ts";
import { Avatar, type ChannelFace, ChannelName } from "./avatar.tsx";
import { SafeLink } from "./safe-link.tsx";
import { Time } from "./time.tsx";

interface NotificationCardProps {
  channel: ChannelFace;
  notification: Pick<InboxNotification, "title"> &
    Partial<Pick<InboxNotification, "body" | "link" | "image" | "sentAt">>;
  /** Goes in the footer, after the link. */
  children?: ComponentChildren;
}

export function NotificationCard({ channel, notification, children }: NotificationCardProps): JSX.Element {
  const { title, body, link, sentAt } = notification;
  const image = readWebUrl(notification.image);
  const [broken, setBroken] = useState<string>();
  return (
    <article class="card notification">
      <Avatar channel={channel} />
      <div class="notification-main">
        <div class="notification-head small muted">
          <ChannelName channel={channel} />
          {sentAt && <Time value={sentAt} />}
        </div>
        <p class="notification-title" dir="auto">
          {title}
        </p>
        {body && (
          <p class="notification-body" dir="auto">
            {body}
          </p>
        )}
        {image && image !== broken && (
          <img class="notification-image" src={image} alt="" loading="lazy" onError={() => setBroken(image)} />
        )}
        <div class="notification-foot row small">
          <SafeLink href={link} />
          {children}
        </div>
      </div>
    </article>
  );
}
