import { type Expression, type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import { precedesSql } from "../support/position.ts";
import { latestEvents, oldestFirst } from "./latest.ts";

/** Accounts after `after`, up to and including `through`. */
export interface AccountRange {
  after: string;
  through: string;
}

export const ALL_ACCOUNTS: AccountRange = { after: "", through: "~" };

/** A condition on events `e`: those of some accounts that count for a notification, given by its row's alias. */
export function eventsBefore(notification: string, accounts: RawBuilder<unknown>): RawBuilder<boolean> {
  return sql`e.channel = ${sql.id(notification)}.channel and ${accounts} and ${precedesSql("e", notification)}`;
}

/** The accounts that are subscribed after those events `e` of one channel that meet a condition. */
export function subscribersAfter(where: RawBuilder<unknown>): RawBuilder<unknown> {
  return sql`select account from (${latestEvents("subscription_events", { where, per: "account" })}) latest where subscribed`;
}

/**
 * Whether an account was subscribed when a notification was sent: its latest event before then, on any chain, decides.
 * `notification` is the alias of a row with a channel and a position.
 */
export function wasSubscribed(account: Expression<unknown>, notification: string): RawBuilder<boolean> {
  const where = eventsBefore(notification, sql`e.account = ${account}`);
  return sql`coalesce((select subscribed from (${latestEvents("subscription_events", { where })}) latest), false)`;
}

/** The accounts in a range for which {@link wasSubscribed} holds, in one pass over the index. */
export function subscribersWhen(notification: string, range: AccountRange): RawBuilder<unknown> {
  const where = eventsBefore(notification, sql`e.account > ${range.after} and e.account <= ${range.through}`);
  return subscribersAfter(where);
}

/** The periods during which an account was subscribed: `channel`, and the seconds `since` and `until`. */
export function subscriptionPeriods(account: Account): RawBuilder<unknown> {
  return sql`
    select channel, since, coalesce(until, ${Number.MAX_SAFE_INTEGER}) as until from (
      select channel, subscribed, at as since, lead(at) over (partition by channel order by ${oldestFirst}) as until
      from subscription_events where account = ${account}
    ) events where subscribed`;
}

/** Cuts the accounts that ever subscribed to a channel into pages, and gives the last account of each full page. */
export async function pageBoundaries(
  db: Db,
  channel: Account,
  options: { after: string; pageSize: number; pages: number },
): Promise<Account[]> {
  const { after, pageSize, pages } = options;
  const { rows } = await sql<{ account: Account }>`
    select distinct account from (
      select account, row_number() over (order by account) as place from (
        select account from subscription_events where channel = ${channel} and account > ${after}
        order by account
        -- A limit that the planner cannot see keeps it from sorting a channel that it takes to be small.
        limit (select ${pageSize * pages}::int)
      ) ahead
    ) numbered where place % ${pageSize} = 0 order by account`.execute(db);
  return rows.map(({ account }) => account);
}
