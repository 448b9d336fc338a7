import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Channel } from "../../../sdk/index.ts";
import { readWebUrl } from "../../../sdk/text.ts";
import { Avatar } from "../../ui/avatar.tsx";
import { SafeLink } from "../../ui/safe-link.tsx";
import type { Draft } from "./draft.ts";

/** The notification as a system would show its push. */
export function Preview({ channel, draft }: { channel: Channel; draft: Draft }): JSX.Element {
  const title = draft.title || "Your title";
  const [image, link] = [readWebUrl(draft.image), readWebUrl(draft.link)];
  const [broken, setBroken] = useState<string>();
  return (
    <section class="preview stack tight" aria-label="Preview">
      <h2 class="small muted">Preview of the push</h2>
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
      <p class="small">
        {link ? (
          <>
            A click opens <SafeLink href={link} />
          </>
        ) : (
          "With no link, a click opens the subscriber's inbox or the site with the bell."
        )}
      </p>
      <p class="small muted">
        Systems cut long text at about this length, and some show no image. The inbox has all of it.
      </p>
    </section>
  );
}
