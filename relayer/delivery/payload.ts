import { hash } from "node:crypto";
import { getAddress } from "viem";
import { listPlaceOf } from "../notifications/order.ts";
import type { Ordered } from "../notifications/tables.ts";
import type { Owed } from "./owed.ts";

const graphemes = new Intl.Segmenter();

/**
 * A notification as Declarative Web Push JSON of at most `maxBytes`. Text that does not fit is cut, and stays whole in
 * the inbox, which is where a click leads when there is no link.
 */
export function pushPayload(
  outgoing: Pick<Owed, "id" | "channel" | "content" | "channel_name" | "channel_icon"> & Ordered,
  options: { inboxUrl: string; maxBytes: number },
): string {
  const { id, content } = outgoing;
  const { inboxUrl, maxBytes } = options;
  const channelName = cut(outgoing.channel_name ?? "", 100);
  // A URL cannot be cut, so a long one is left out before it crowds out the text.
  const short = (url: string | null | undefined, share: number): string | undefined =>
    url && jsonBytes(url) <= maxBytes * share ? url : undefined;

  const icon = short(outgoing.channel_icon, 0.1);
  const [navigate, image] = [short(content.link, 0.25) ?? inboxUrl, short(content.image, 0.15)];
  // A browser shows one notification for each tag. The position lets the service worker keep the newer of a topic.
  const topic = content.topic ? hash("sha256", `${outgoing.channel}/${content.topic}`).slice(0, 32) : undefined;
  const { at, chain_id, seq, tie } = listPlaceOf(outgoing);
  const position = topic && [at, chain_id, seq, tie];
  const data = { id, channel: getAddress(outgoing.channel), channelName, position };

  const render = (title: string, body: string): string =>
    JSON.stringify({
      web_push: 8030,
      notification: {
        title,
        body,
        navigate,
        tag: topic ?? id,
        renotify: topic && true,
        icon,
        image,
        silent: content.silent,
        data,
      },
    });
  const room = (title: string): number => maxBytes - Buffer.byteLength(render(title, ""));

  // Safari shows nothing for an empty title.
  const title = cut(content.title || channelName || "Notification", room(""));
  return render(title, cut(content.body, room(title)));
}

/** The text, or as many whole characters of it as fit in `bytes` of JSON together with an ellipsis. */
function cut(text: string, bytes: number): string {
  if (jsonBytes(text) <= bytes) return text;
  let left = bytes - jsonBytes("…");
  if (left < 0) return "";
  for (const { segment, index } of graphemes.segment(text.slice(0, bytes + 1))) {
    left -= jsonBytes(segment);
    if (left < 0) return `${text.slice(0, index)}…`;
  }
  return text;
}

function jsonBytes(text: string): number {
  return Buffer.byteLength(JSON.stringify(text)) - 2;
}
