import { type Expression, type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import { mayPrecedeSql, precedesSql } from "../support/position.ts";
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

/** The same for those that are stamped after it by another clock, within the tolerance. */
export function eventsMaybeBefore(notification: string, accounts: RawBuilder<unknown>): RawBuilder<boolean> {
  return sql`e.channel = ${sql.id(notification)}.channel and ${accounts} and ${mayPrecedeSql("e", notification)}`;
}

/**
 * Whether an account was subscribed when a notification was sent: by its latest event before then, on any chain, or by a
 * subscription that may have come first. `notification` is the alias of a row with a channel and a position.
 */
export function wasSubscribed(account: Expression<unknown>, notification: string): RawBuilder<boolean> {
  const own = sql`e.account = ${account}`;
  return sql`(${lastSays(eventsBefore(notification, own))} or coalesce((
    select true from subscription_events e where ${eventsMaybeBefore(notification, own)} and e.subscribed limit 1
  ), false))`;
}

/** Whether the latest of all the known events of an account, for a notification's channel, is a subscription. */
export function isStillSubscribed(account: Expression<unknown>, notification: string): RawBuilder<boolean> {
  return lastSays(sql`e.channel = ${sql.id(notification)}.channel and e.account = ${account}`);
}

function lastSays(where: RawBuilder<unknown>): RawBuilder<boolean> {
  return sql`coalesce((select subscribed from (${latestEvents("subscription_events", { where })}) latest), false)`;
}

/** The accounts in a range for which {@link wasSubscribed} holds. */
export function subscribersWhen(notification: string, range: AccountRange): RawBuilder<unknown> {
  return sql`
    ${subscribersAfter(eventsBefore(notification, within(range)))}
    union select account from subscription_events e where ${eventsMaybeBefore(notification, within(range))} and subscribed`;
}

/** Those of them for which {@link isStillSubscribed} holds too, in one pass over the index. */
export function lastingSubscribers(notification: string, range: AccountRange): RawBuilder<unknown> {
  const where = sql`e.channel = ${sql.id(notification)}.channel and ${within(range)}`;
  return sql`
    select account from (${latestEvents("subscription_events", { where, per: "account" })}) newest
    where subscribed and (${precedesSql("newest", notification)} or ${wasSubscribed(sql.ref("newest.account"), notification)})`;
}

function within({ after, through }: AccountRange): RawBuilder<boolean> {
  return sql`e.account > ${after} and e.account <= ${through}`;
}

/**
 * The periods during which an account was subscribed: `channel`, the seconds `since` and `until`, and `maybe_since`,
 * from which the period can count on another clock.
 */
export function subscriptionPeriods(account: Account): RawBuilder<unknown> {
  return sql`
    select channel, since - tolerance as maybe_since, since, coalesce(until, ${Number.MAX_SAFE_INTEGER}) as until from (
      select channel, subscribed, at as since, lead(at) over (partition by channel order by ${oldestFirst}) as until,
        coalesce(max(tolerance) over (partition by channel), 0) as tolerance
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
