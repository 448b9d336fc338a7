import { getAddress } from "viem";
import type { Account } from "../../sdk/address.ts";
import type { Channel } from "../../sdk/api-types.ts";
import type { Fields } from "../../sdk/text.ts";
import type { InboxRow } from "../inbox/entry.ts";
import type { Origin } from "../notifications/tables.ts";
import { toIsoTime } from "../support/time.ts";

/** What anybody may read. A sender who uses Belfry's own API, or a trigger, was promised privacy. */
export const PUBLIC_ORIGINS: readonly Origin[] = ["chain", "push"];

const TYPES = {
  broadcast: { code: 1, label: "NOTIFICATION.BROADCAST" },
  targeted: { code: 3, label: "NOTIFICATION.TARGET" },
  subset: { code: 4, label: "NOTIFICATION.SUBSET" },
} as const;

type Look = Pick<Channel, "name" | "icon" | "url">;

/** Push's ids are numbers. 52 bits of ours fit in one. */
export function numericId(hex: string): number {
  return Number.parseInt(hex.slice(-13), 16);
}

function sourceOf(row: InboxRow): string {
  return row.transaction_hash ? `eip155:${row.chain_id}` : "BELFRY";
}

/** Stands where Push publishes the sender's signature. */
function referenceTo(row: InboxRow): string {
  return row.transaction_hash ? `eip155:${row.chain_id}:${row.transaction_hash}` : `belfry:${row.id}`;
}

/** A notification in one reader's feed. Of a subset, it names that reader alone. */
export function toFeed(row: InboxRow, reader: Account, channel: Look | undefined): Fields {
  const { title, body, detail, link, image, hidden, silent, meta } = row.content;
  const id = numericId(row.id);
  const etime = row.expires_at === null ? null : toIsoTime(row.expires_at);
  const data = {
    type: TYPES[row.type].code,
    app: row.channel_name,
    icon: channel?.icon ?? "",
    url: channel?.url ?? "",
    sid: String(id),
    asub: detail?.title ?? title,
    amsg: detail?.body ?? body,
    acta: link ?? "",
    aimg: image ?? "",
    epoch: String(row.at),
    etime: row.expires_at,
    hidden: hidden ? "1" : "0",
    silent: silent ? "1" : "0",
    sectype: null,
    additionalMeta: meta ?? null,
  };
  const recipients = row.type === "broadcast" ? `eip155:${row.channel}` : { [`eip155:${reader}`]: null };
  return {
    payload_id: id,
    sender: getAddress(row.channel),
    epoch: toIsoTime(row.at),
    source: sourceOf(row),
    etime,
    payload: { notification: { title, body }, data, recipients, verificationProof: referenceTo(row) },
  };
}

/** A notification in its channel's history. */
export function toNotice(row: InboxRow, recipients: Account[], channel: Look, raw: boolean): Fields {
  const { title, body, detail, link = "", image = "", silent = false, meta } = row.content;
  return {
    timestamp: toIsoTime(row.at),
    from: getAddress(row.channel),
    to: (row.type === "broadcast" ? [row.channel] : recipients).map((account) => `eip155:${account}`),
    notifID: numericId(row.id),
    channel: { name: channel.name, icon: channel.icon ?? "", url: channel.url ?? "" },
    meta: { type: TYPES[row.type].label },
    message: { notification: { title, body }, payload: { title, body, ...detail, cta: link, embed: image, meta } },
    config: { expiry: row.expires_at, silent, hidden: false },
    source: sourceOf(row),
    ...(raw && { raw: { verificationProof: referenceTo(row) } }),
  };
}
