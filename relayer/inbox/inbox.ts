import { type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { InboxPage, UnreadCounts } from "../../sdk/api-types.ts";
import { FormatError, quote } from "../../sdk/format-error.ts";
import type { Db } from "../db/database.ts";
import type { Position } from "../support/position.ts";
import { type Box, type InboxRow, inboxColumns, toInboxNotification } from "./entry.ts";
import { isRead } from "./read-marks.ts";
import { candidates, readerOf } from "./search.ts";

const UNREAD_CAP = 1000;

/** A cursor is the position of a page's last notification, so what arrives meanwhile does not shift the next page. */
export function cursorOf({ at, chain_id, seq }: Position): string {
  return `${at}-${chain_id}-${seq}`;
}

export function parseCursor(text: string): Position {
  const [, at, chainId, seq] = /^(\d{1,16})-(\d{1,16})-(\d{1,16})$/.exec(text) ?? [];
  if (!at) throw new FormatError(`${quote(text)} is not a cursor. Pass the "next" of the page before.`);
  return { at: Number(at), chain_id: Number(chainId), seq: Number(seq) };
}

/** One page of an account's inbox or spam box, newest first, worked out from when the account was subscribed. */
export async function readInbox(
  db: Db,
  account: Account,
  options: { box: Box; limit: number; cursor?: Position; channel?: Account; unread?: boolean },
): Promise<InboxPage> {
  const { cursor, limit, ...filters } = options;
  const search = { ...filters, account, before: cursor, limit: limit + 1 };
  const { rows } = await sql<InboxRow & { read: boolean }>`
    select ${inboxColumns}, ${isRead(readerOf(search))} as read from (
      select id from (${candidates(search)}) found order by at desc, chain_id desc, seq desc limit ${search.limit}
    ) page join notifications n using (id)
    order by n.at desc, n.chain_id desc, n.seq desc`.execute(db);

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
