import { type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { NotificationType } from "../../sdk/notification.ts";
import type { Db } from "../db/database.ts";
import { newestFirst, orderColumns } from "../notifications/order.ts";
import type { Origin } from "../notifications/tables.ts";
import { type Box, type InboxRow, inboxColumns, isShown } from "./entry.ts";
import { candidates } from "./search.ts";

// Numbered pages of what came from some origins only, newest first and without what its sender marked as hidden.

export interface Listing {
  origins: readonly Origin[];
  limit: number;
  offset: number;
}

/** A total stops this far past the start of its page, so that its cost does not follow the size of the store. */
const COUNTED = 1000;

function isListed({ origins }: Listing): RawBuilder<boolean> {
  return sql`n.origin = any(${origins}::text[]) and n.content->'hidden' is null`;
}

export function listBox(
  db: Db,
  { account, box, channel, ...listing }: Listing & { account: Account; box: Box; channel?: Account },
): Promise<{ rows: InboxRow[]; total: number }> {
  const search = { account, box, channel, limit: listing.offset + COUNTED, where: isListed(listing) };
  return pageOf(db, candidates(search), listing);
}

export function listSent(
  db: Db,
  { channel, type, ...listing }: Listing & { channel: Account; type?: NotificationType },
): Promise<{ rows: InboxRow[]; total: number }> {
  const sent = sql`
    select n.id, ${orderColumns("n")} from notifications n
    where n.channel = ${channel} and ${isShown()} and ${isListed(listing)} and ${type ? sql`n.type = ${type}` : sql`true`}`;
  return pageOf(db, sent, listing);
}

/** The accounts that each of these notifications names. */
export async function recipientsOf(db: Db, ids: string[]): Promise<Map<string, Account[]>> {
  const { rows } = await sql<{ id: string; accounts: Account[] }>`
    select notification_id as id, jsonb_agg(account order by account) as accounts from recipients
    where notification_id = any(${ids}::text[]) group by notification_id`.execute(db);
  return new Map(rows.map(({ id, accounts }) => [id, accounts]));
}

async function pageOf(
  db: Db,
  found: RawBuilder<unknown>,
  { limit, offset }: Listing,
): Promise<{ rows: InboxRow[]; total: number }> {
  // The outer join keeps the total on a page past the end.
  const { rows } = await sql<(InboxRow | { id: null }) & { total: number }>`
    with found as (select * from (${found}) matches ${newestFirst("matches")} limit ${offset + COUNTED})
    select ${inboxColumns}, counted.total from (select count(*) as total from found) counted
    left join notifications n on n.id = any(array(
      select id from found ${newestFirst("found")} limit ${limit} offset ${offset}))
    ${newestFirst("n")}`.execute(db);
  return { rows: rows.filter((row) => row.id !== null), total: rows[0]?.total ?? 0 };
}
