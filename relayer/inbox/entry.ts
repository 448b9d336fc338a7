import { type RawBuilder, sql } from "kysely";
import { getAddress } from "viem";
import type { InboxNotification } from "../../sdk/api-types.ts";
import { readWebUrl } from "../../sdk/text.ts";
import type { NotificationRow, Readable } from "../notifications/tables.ts";
import { fullWords } from "../notifications/wording.ts";
import { now, toIsoTime } from "../support/time.ts";

export const BOXES = ["inbox", "spam"] as const;
export type Box = (typeof BOXES)[number];

/** A notification that could be read, with the name of its channel. */
export type InboxRow = Readable & { channel_name: string };

/** The columns of an {@link InboxRow}, from `notifications n`. */
export const inboxColumns: RawBuilder<unknown> = sql`
  n.*, coalesce((select c.profile->>'name' from channels c where c.address = n.channel), '') as channel_name`;

/** Whether `notifications n` belongs in anybody's box at this moment. */
export function isShown(): RawBuilder<boolean> {
  return sql`n.status = 'accepted' and (n.expires_at is null or n.expires_at > ${now()})`;
}

/** The transaction that a notification came from, if there is one. */
export function transactionOf(row: NotificationRow): Pick<InboxNotification, "chainId" | "transactionHash"> {
  const { transaction_hash: transactionHash, source_chain_id, chain_id } = row;
  return transactionHash ? { chainId: source_chain_id ?? chain_id, transactionHash } : {};
}

export function toInboxNotification(row: InboxRow, read: boolean): InboxNotification {
  const { link, image, category, urgency } = row.content;
  return {
    id: row.id,
    channel: getAddress(row.channel),
    channelName: row.channel_name,
    read,
    type: row.type,
    ...fullWords(row),
    // An earlier Belfry stored links with a user part.
    link: readWebUrl(link),
    image: readWebUrl(image),
    category,
    urgency,
    sentAt: toIsoTime(row.at),
    ...transactionOf(row),
  };
}
