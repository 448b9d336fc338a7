import { type RawBuilder, sql } from "kysely";
import { getAddress } from "viem";
import type { InboxNotification } from "../../sdk/api-types.ts";
import type { NotificationContent, NotificationType } from "../../sdk/notification.ts";
import { now, toIsoTime } from "../time.ts";
import type { NotificationRow } from "./tables.ts";

export const BOXES = ["inbox", "spam"] as const;
export type Box = (typeof BOXES)[number];

/** A notification that could be read, with the name of its channel. */
export type InboxRow = NotificationRow & { type: NotificationType; content: NotificationContent; channel_name: string };

/** The columns of an {@link InboxRow}, from `notifications n`. */
export const inboxColumns: RawBuilder<unknown> = sql`
  n.*, coalesce((select c.profile->>'name' from channels c where c.address = n.channel), '') as channel_name`;

/** Whether `notifications n` belongs in anybody's box at this moment. */
export function isShown(): RawBuilder<boolean> {
  return sql`n.status = 'accepted' and (n.expires_at is null or n.expires_at > ${now()})`;
}

export function toInboxNotification(row: InboxRow, read: boolean): InboxNotification {
  const { title, body, link, image, category } = row.content;
  return {
    id: row.id,
    channel: getAddress(row.channel),
    channelName: row.channel_name,
    read,
    type: row.type,
    title,
    body,
    link,
    image,
    category,
    sentAt: toIsoTime(row.at),
    ...(row.transaction_hash && {
      chainId: row.source_chain_id ?? row.chain_id,
      transactionHash: row.transaction_hash,
    }),
  };
}
