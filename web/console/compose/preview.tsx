import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Channel } from "../../../sdk/index.ts";
import { readWebUrl } from "../../../sdk/text.ts";
import { Avatar } from "../../ui/avatar.tsx";
import { NotificationCard } from "../../ui/notification-card.tsx";
import type { Draft } from "./draft.ts";

/** The notification as a system would show its push, and as the inbox has it. */
export function Preview({ channel, draft }: { channel: Channel; draft: Draft }): JSX.Element {
  const title = draft.title || "Your title";
  const image = readWebUrl(draft.image);
  const [broken, setBroken] = useState<string>();
  return (
    <section class="preview stack tight" aria-label="Preview">
      <h2 class="small muted">On a device</h2>
      <div class="screen">
        <div class="system-notification">
          <Avatar channel={channel} />
          <div class="grow">
            <p class="row between small muted">
              <span class="truncate grow">{location.host}</span> <span>now</span>
            </p>
            <p class="truncate system-title" dir="auto">
              {title}
            </p>
            <p class="system-body" dir="auto">
              {draft.body}
            </p>
          </div>
          {image && image !== broken && (
            <img class="system-image" src={image} alt="" onError={() => setBroken(image)} />
          )}
        </div>
      </div>
      <p class="small muted">Systems cut long text at about this length, and some show no image.</p>
      <h2 class="small muted">In the inbox</h2>
      <NotificationCard channel={channel} notification={{ ...draft, title }} />
    </section>
  );
}
