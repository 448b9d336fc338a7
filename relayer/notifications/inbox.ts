import { type RawBuilder, sql } from "kysely";
import { getAddress } from "viem";
import type { Account } from "../../sdk/address.ts";
import type { InboxNotification, InboxPage } from "../../sdk/api-types.ts";
import { FormatError, quote } from "../../sdk/format-error.ts";
import type { NotificationContent, NotificationType } from "../../sdk/notification.ts";
import type { Db } from "../db/database.ts";
import type { Position } from "../registry/position.ts";
import { subscriptionPeriods, wasSubscribed } from "../registry/subscriptions.ts";
import { now, toIsoTime } from "../time.ts";
import type { NotificationRow } from "./tables.ts";

type Readable = NotificationRow & { type: NotificationType; content: NotificationContent };

interface Page {
  account: Account;
  before: Position;
  limit: number;
}

const END_OF_TIME: Position = { at: Number.MAX_SAFE_INTEGER, chain_id: 0, seq: 0 };

/** A cursor is the position of a page's last notification, so what arrives meanwhile does not shift the next page. */
export function parseCursor(text: string): Position {
  const [, at, chainId, seq] = /^(\d{1,16})-(\d{1,16})-(\d{1,16})$/.exec(text) ?? [];
  if (!at) throw new FormatError(`${quote(text)} is not a cursor. Pass the "next" of the page before.`);
  return { at: Number(at), chain_id: Number(chainId), seq: Number(seq) };
}

/** One page of an account's inbox or spam box, newest first, worked out from when the account was subscribed. */
export async function readInbox(
  db: Db,
  account: Account,
  options: { box: "inbox" | "spam"; limit: number; cursor?: Position },
): Promise<InboxPage> {
  const page = { account, before: options.cursor ?? END_OF_TIME, limit: options.limit + 1 };
  const { rows } = await sql<Readable>`
    select n.* from (
      select * from (${options.box === "inbox" ? inbox(page) : spam(page)}) found
      order by at desc, chain_id desc, seq desc limit ${page.limit}
    ) page join notifications n using (id)
    order by n.at desc, n.chain_id desc, n.seq desc`.execute(db);

  const shown = rows.slice(0, options.limit);
  const last = rows.length > shown.length ? shown.at(-1) : undefined;
  return {
    notifications: shown.map(toInboxNotification),
    next: last ? `${last.at}-${last.chain_id}-${last.seq}` : null,
  };
}

// Each period gives its newest page from an index, so the cost follows the account's subscriptions and not the store.
function inbox(page: Page): RawBuilder<unknown> {
  const account = sql.val(page.account);
  // Only in a period's first and last second does the order within the second matter.
  const during = (row: string): RawBuilder<boolean> => sql`
    ${sql.id(row)}.channel = period.channel and ${sql.id(row)}.at between period.since and period.until
    and (${sql.id(row)}.at not in (period.since, period.until) or ${wasSubscribed(account, row)})`;

  return sql`
    with period as (${subscriptionPeriods(page.account)})
    select found.* from period, lateral (
      select n.id, n.at, n.chain_id, n.seq from notifications n
      where n.type = 'broadcast' and ${during("n")} ${newest("n", page)}
    ) found
    union
    select found.* from period, lateral (${addressedTo(page, during("r"))}) found`;
}

function spam(page: Page): RawBuilder<unknown> {
  return addressedTo(page, sql`not ${wasSubscribed(sql.val(page.account), "r")}`);
}

function addressedTo(page: Page, condition: RawBuilder<boolean>): RawBuilder<unknown> {
  return sql`
    select n.id, r.at, r.chain_id, r.seq from recipients r join notifications n on n.id = r.notification_id
    where r.account = ${page.account} and ${condition} ${newest("r", page)}`;
}

function newest(alias: string, { before, limit }: Page): RawBuilder<unknown> {
  const row = sql.id(alias);
  return sql`
    and n.status = 'accepted' and (n.expires_at is null or n.expires_at > ${now()})
    and (${row}.at, ${row}.chain_id, ${row}.seq) < (${before.at}, ${before.chain_id}, ${before.seq})
    order by ${row}.at desc, ${row}.chain_id desc, ${row}.seq desc limit ${limit}`;
}

function toInboxNotification(row: Readable): InboxNotification {
  const { title, body, link, image } = row.content;
  return {
    id: row.id,
    channel: getAddress(row.channel),
    type: row.type,
    title,
    body,
    link,
    image,
    sentAt: toIsoTime(row.at),
    ...(row.transaction_hash && { chainId: row.chain_id, transactionHash: row.transaction_hash }),
  };
}
