import { type Expression, type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import { wasSubscribed } from "../registry/subscriptions.ts";
import { BOXES, type Box, isShown } from "./entry.ts";

// "Mark all" stores one watermark: the number of the last arrival. It is not a time, because a chain that is read late
// brings notifications that are older than those already seen.

/** Whose box a piece of SQL is about. */
export interface Reader {
  account: Expression<unknown>;
  box: Expression<unknown>;
}

const EVERY_CHANNEL = "";

/** Marks notifications as read. An id that is not one of the account's is ignored. */
export async function markRead(db: Db, account: Account, ids: string[]): Promise<void> {
  await sql`
    insert into read_marks (account, notification_id)
    select ${account}::text, n.id from notifications n
    where n.id = any(${ids}::text[]) and ${isShown()} and case
      when n.type = 'broadcast' then ${wasSubscribed(sql.val(account), "n")}
      else exists (select from recipients r where r.notification_id = n.id and r.account = ${account}) end
    order by n.id
    on conflict do nothing`.execute(db);
}

/** Marks all that has arrived so far as read: in both boxes and from every channel, unless one is given. */
export async function markAllRead(db: Db, account: Account, only: { box?: Box; channel?: Account }): Promise<void> {
  const { box, channel } = only;
  await sql`
    insert into read_watermarks (account, box, channel, through)
    select ${account}::text, box, ${channel ?? EVERY_CHANNEL}::text, (select coalesce(max(seq), 0) from arrivals)
    from unnest(${box ? [box] : BOXES}::text[]) box
    where ${channel ? sql`exists (select from channels where address = ${channel})` : sql`true`}
    on conflict (account, box, channel) do update set through = greatest(read_watermarks.through, excluded.through)
  `.execute(db);
}

/** Whether the reader has read `notifications n`. */
export function isRead(reader: Reader): RawBuilder<boolean> {
  return sql`(
    coalesce(${latestArrival(reader.account)} <= ${watermark(reader, sql.ref("n.channel"))}, false)
    or coalesce((select true from read_marks m where m.notification_id = n.id and m.account = ${reader.account}), false))`;
}

/** The number under which `notifications n` last arrived for an account, or was withdrawn from it. */
export function latestArrival(account: Expression<unknown>): RawBuilder<number | null> {
  return sql`greatest(
    (select max(own.seq) from arrivals own where own.notification_id = n.id and own.account = ${account}),
    (select max(shared.seq) from arrivals shared where shared.notification_id = n.id and shared.account is null))`;
}

/**
 * A second before which the reader has nothing unread from a channel, or null if nothing is unread at all.
 * It spares a search for unread notifications from walking through all those under the watermark.
 */
export function unreadSince(reader: Reader, channel: Expression<unknown>): RawBuilder<number | null> {
  const earliest = (whose: RawBuilder<boolean>): RawBuilder<number | null> =>
    sql`(select min(a.at) from arrivals a where ${whose} and a.channel = ${channel} and a.seq > mark.through)`;
  const broadcasts = sql<boolean>`a.account is null and ${reader.box} = 'inbox'`;
  return sql`(
    select case when mark.through is null then 0
      else least(${earliest(broadcasts)}, ${earliest(sql`a.account = ${reader.account}`)}) end
    from ${watermark(reader, channel)} mark (through))`;
}

function watermark({ account, box }: Reader, channel: Expression<unknown>): RawBuilder<number | null> {
  return sql`(
    select max(w.through) from read_watermarks w
    where w.account = ${account} and w.box = ${box} and w.channel in (${EVERY_CHANNEL}, ${channel}))`;
}
