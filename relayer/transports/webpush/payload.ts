import { hash } from "node:crypto";
import type { Address } from "viem";
import type { InboxNotification } from "../../../sdk/api-types.ts";
import type { Message, Notified, Topic } from "../message.ts";
import { cut, jsonBytes, plainLine, plainLink, plainText, shortAddress } from "../text.ts";
import { wordsOf } from "../wording.ts";

/** As a link, this makes Belfry's service worker, of any release, open its own scope. */
export const WORKER_SCOPE = "./";

/** With less room than this for its words, a push goes without its pictures. */
const LEAST_TEXT_BYTES = 200;

export interface PayloadOptions {
  /** The relayer's web app. */
  inboxUrl: string;
  /** Where a click leads when there is no link. By default, to the web app. */
  home?: string;
  maxBytes: number;
  /** The wallet that it is for, given if the browser serves several. */
  account?: Address;
}

type Pushed = Pick<Notified, "silent" | "channelIcon" | "topic"> & {
  entry: Pick<InboxNotification, "id" | "channel" | "channelName" | "title" | "body" | "link" | "image">;
};

interface Shown {
  title: string;
  body: string;
  navigate: string;
  /** A browser shows one notification for each tag. */
  tag: string;
  renotify?: boolean;
  icon?: string;
  image?: string;
  silent?: boolean;
  data?: object;
}

/** A notification as Declarative Web Push JSON. Text that does not fit is cut, and stays whole in the inbox. */
export function notificationPayload({ entry, silent, channelIcon, topic }: Pushed, options: PayloadOptions): string {
  const { id, channel } = entry;
  const channelName = cut(plainLine(entry.channelName), 100, jsonBytes);
  // A URL cannot be cut, so a long one is left out before it crowds out the text.
  const short = (link: string | undefined, share: number): string | undefined => {
    const url = plainLink(link);
    return url && jsonBytes(url) <= options.maxBytes * share ? url : undefined;
  };

  const shown = {
    // Safari shows nothing for an empty title.
    title: plainLine(entry.title) || channelName || "Notification",
    body: plainText(entry.body),
    navigate: short(entry.link, 0.25) ?? options.home ?? options.inboxUrl,
    tag: tagOf(entry, topic, options.account),
    renotify: topic && true,
    icon: short(channelIcon && iconUrl(channelIcon, channel, options), 0.2),
    image: short(entry.image, 0.15),
    silent,
    // The position lets the service worker keep the newer of a topic.
    data: { id, channel, channelName, position: topic?.position },
  };
  return render(shown, options);
}

/** Any message as Declarative Web Push JSON. A withdrawal silently takes the place of what it takes back. */
export function messagePayload(message: Message, options: PayloadOptions): string {
  if (message.kind === "notification") return notificationPayload(message, options);

  const { title, body } = wordsOf(message);
  const shown = { title, body, navigate: options.home ?? options.inboxUrl };
  if (message.kind !== "withdrawal") return render({ ...shown, tag: message.key }, options);

  const { entry, topic } = message;
  const data = { id: entry.id, channel: entry.channel, position: topic?.position, withdrawn: true };
  return render({ ...shown, tag: tagOf(entry, topic, options.account), silent: true, data }, options);
}

function iconUrl(icon: string, channel: Address, { inboxUrl }: PayloadOptions): string {
  return icon.includes(":") ? icon : `${inboxUrl.replace(/\/$/, "")}/v1/channels/${channel}/icon?v=${icon}`;
}

/** One wallet's topic must not replace another's in a browser that serves both. */
function tagOf({ id, channel }: Pick<InboxNotification, "id" | "channel">, topic?: Topic, account?: Address): string {
  const tag = topic ? hash("sha256", `${channel.toLowerCase()}/${topic.name}`).slice(0, 32) : id;
  return account ? `${tag}-${account.slice(2, 12).toLowerCase()}` : tag;
}

function render(shown: Shown, options: PayloadOptions): string {
  const { maxBytes, account } = options;
  // WebKit takes no relative link in a declarative push. Without the mark, every browser leaves it to the worker.
  const mark = shown.navigate === WORKER_SCOPE ? undefined : 8030;
  const data = account ? { ...shown.data, account } : shown.data;
  const wallet = account ? `For ${shortAddress(account)}${shown.body && "\n"}` : "";
  const json = (title: string, body: string): string =>
    JSON.stringify({ web_push: mark, notification: { ...shown, title, body: wallet + body, data } });
  const room = (title: string): number => maxBytes - Buffer.byteLength(json(title, ""));

  const forText = room("");
  const picture = shown.image ? "image" : shown.icon && "icon";
  if (picture && forText < LEAST_TEXT_BYTES) return render({ ...shown, [picture]: undefined }, options);
  const title = cut(shown.title, forText, jsonBytes);
  return json(title, cut(shown.body, room(title), jsonBytes));
}
