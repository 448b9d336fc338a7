import { type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { InboxPage, UnreadCounts } from "../../sdk/api-types.ts";
import { FormatError, quote } from "../../sdk/format-error.ts";
import type { Db } from "../db/database.ts";
import { type ListPlace, listPlaceOf, newestFirst } from "../notifications/order.ts";
import type { Ordered } from "../notifications/tables.ts";
import { type Box, type InboxRow, inboxColumns, toInboxNotification } from "./entry.ts";
import { isRead } from "./read-marks.ts";
import { candidates, readerOf } from "./search.ts";

const UNREAD_CAP = 1000;

/** A cursor is the place of a page's last notification, so what arrives meanwhile does not shift the next page. */
export function cursorOf(last: Ordered): string {
  const { at, chain_id, seq, tie } = listPlaceOf(last);
  return `${at}-${chain_id}-${seq}${tie === 0 ? "" : `-${tie}`}`;
}

export function parseCursor(text: string): ListPlace {
  const [, at, chainId, seq, tie = 0] = /^(\d{1,16})-(\d{1,16})-(\d{1,16})(?:-(\d{1,16}))?$/.exec(text) ?? [];
  if (!at) throw new FormatError(`${quote(text)} is not a cursor. Pass the "next" of the page before.`);
  return { at: Number(at), chain_id: Number(chainId), seq: Number(seq), tie: Number(tie) };
}

/** One page of an account's inbox or spam box, newest first, worked out from when the account was subscribed. */
export async function readInbox(
  db: Db,
  account: Account,
  options: { box: Box; limit: number; cursor?: ListPlace; channel?: Account; unread?: boolean },
): Promise<InboxPage> {
  const { cursor, limit, ...filters } = options;
  const search = { ...filters, account, before: cursor, limit: limit + 1 };
  const { rows } = await sql<InboxRow & { read: boolean }>`
    select ${inboxColumns}, ${isRead(readerOf(search))} as read from (
      select id from (${candidates(search)}) found ${newestFirst("found")} limit ${search.limit}
    ) page join notifications n using (id)
    ${newestFirst("n")}`.execute(db);

  const shown = rows.slice(0, limit);
  const last = rows.length > shown.length ? shown.at(-1) : undefined;
  return {
    notifications: shown.map((row) => toInboxNotification(row, row.read)),
    next: last ? cursorOf(last) : null,
  };
}

export async function countUnread(db: Db, account: Account): Promise<UnreadCounts> {
  const count = (box: Box): RawBuilder<number> => sql`(
    select count(*) from (
      ${candidates({ account, box, unread: true, limit: UNREAD_CAP })} limit ${UNREAD_CAP}
    ) found)`;
  return db.selectNoFrom([count("inbox").as("inbox"), count("spam").as("spam")]).executeTakeFirstOrThrow();
}
