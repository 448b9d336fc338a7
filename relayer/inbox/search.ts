import { type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import { isOlder, type ListPlace, newestFirst, orderColumns } from "../notifications/order.ts";
import { wants } from "../registry/audience.ts";
import { subscriptionPeriods, wasSubscribed } from "../registry/subscriptions.ts";
import { type Box, isShown } from "./entry.ts";
import { isRead, type Reader, unreadSince } from "./read-marks.ts";

// A box is a list of periods, each of one channel: those in which the account was subscribed, or for spam those in
// which it was not. Each gives its newest rows from an index, so the cost follows the periods and not the store.

export interface Search {
  account: Account;
  box: Box;
  limit: number;
  before?: ListPlace;
  channel?: Account;
  unread?: boolean;
  /** A further condition on `notifications n`. */
  where?: RawBuilder<boolean>;
}

const END_OF_TIME = sql.lit(Number.MAX_SAFE_INTEGER);

export function readerOf({ account, box }: Search): Reader {
  return { account: sql.val(account), box: sql.val(box) };
}

/** The id and order columns of the newest `limit` matches of every period, in no order. */
export function candidates(search: Search): RawBuilder<unknown> {
  const { account, box, channel, unread } = search;
  const since = unread ? unreadSince(readerOf(search), sql.ref("span.channel")) : sql`0`;
  const addressed = sql`
    select found.* from period, lateral (
      select n.id, ${orderColumns("r")} from recipients r,
        -- The limit keeps the planner from joining the two tables whole.
        lateral (select * from notifications where id = r.notification_id limit 1) n
      where r.account = ${account} and ${newestInPeriod("r", search)}
    ) found`;
  const broadcasts = sql`
    select found.* from period, lateral (
      select n.id, ${orderColumns("n")} from notifications n
      where n.type = 'broadcast' and ${newestInPeriod("n", search)}
    ) found`;

  return sql`
    with period as materialized (
      -- The seconds that two periods share are left to the later one, so that no row is found twice.
      select span.*, ${since} as earliest,
        least(until, lead(since) over (partition by channel order by since, until) - 1) as latest
      from (${box === "inbox" ? periods(account) : gaps(account)}) span
      where ${channel ? sql`span.channel = ${channel}` : sql`true`}
    )
    ${box === "inbox" ? sql`${broadcasts} union all ${addressed}` : addressed}`;
}

function newestInPeriod(alias: string, search: Search): RawBuilder<unknown> {
  const { box, before, unread, limit } = search;
  const row = sql.id(alias);
  const reader = readerOf(search);
  const conditions = [
    sql`${row}.channel = period.channel and period.earliest is not null`,
    sql`${row}.at between greatest(period.since, period.earliest) and period.latest`,
    // Only at a period's ends does it matter which clock stamped a notification, and where within its second.
    sql`(${row}.at > period.sure_after and ${row}.at < period.sure_before
      or ${wasSubscribed(reader.account, alias)} = ${sql.lit(box === "inbox")})`,
    isShown(),
    search.where,
    box === "inbox" && wants(reader.account, "n"),
    before && isOlder(alias, before),
    unread && sql`not ${isRead(reader)}`,
  ];
  return sql`
    ${sql.join(conditions.filter(Boolean), sql` and `)}
    ${newestFirst(alias)} limit ${limit}`;
}

function periods(account: Account): RawBuilder<unknown> {
  return sql`
    select channel, maybe_since as since, until, since as sure_after, until as sure_before
    from (${subscriptionPeriods(account)}) subscribed`;
}

/** The periods around an account's subscriptions, for each channel that has ever named it. */
function gaps(account: Account): RawBuilder<unknown> {
  // The recursion hops from channel to channel in the index, where DISTINCT would read every row.
  return sql`
    with recursive sender (channel) as (
      select min(channel) from recipients where account = ${account}
      union all
      select (select min(r.channel) from recipients r where r.account = ${account} and r.channel > sender.channel)
      from sender where sender.channel is not null
    )
    select channel, ended as since, since as until, ended as sure_after, maybe_since as sure_before from (
      select *, coalesce(lag(until) over (partition by channel order by since, until), 0) as ended from (
        select channel, maybe_since, since, until from (${subscriptionPeriods(account)}) subscribed
        union all
        select channel, ${END_OF_TIME}, ${END_OF_TIME}, ${END_OF_TIME} from sender where channel is not null
      ) bounds
    ) after_gap`;
}
