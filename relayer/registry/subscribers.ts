import { type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { SettingChoice } from "../../sdk/settings.ts";
import type { Db } from "../db/database.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { latestEvents } from "./latest.ts";
import { subscribersAfter } from "./subscriptions.ts";

// Who is subscribed now, as opposed to when some notification was sent.

/** A count takes time in proportion to its size, so a large one is allowed to age: a million for 100 seconds. */
const SUBSCRIBERS_PER_MS_OF_AGE = 10;
const ALWAYS_EXACT_BELOW = 10_000;

function subscribersOf(channel: RawBuilder<unknown>, before = "~"): RawBuilder<unknown> {
  return subscribersAfter(sql`e.channel = ${channel} and e.account < ${before}`);
}

/** A channel's subscribers in descending order of address, from a cursor or an offset. */
export async function listSubscribers(
  db: Db,
  channel: Account,
  page: { limit: number; before?: Account; offset?: number },
): Promise<Account[]> {
  const { rows } = await sql<{ account: Account }>`
    ${subscribersOf(sql.val(channel), page.before)}
    order by account desc limit ${page.limit} offset ${page.offset ?? 0}`.execute(db);
  return rows.map(({ account }) => account);
}

/** The channels that an account is subscribed to, each with its latest choices. */
export async function subscriptionsOf(
  db: Db,
  account: Account,
  only?: Account,
): Promise<{ channel: Account; choices: SettingChoice[] | null }[]> {
  const own = sql`e.account = ${account} and ${only ? sql`e.channel = ${only}` : sql`true`}`;
  const chosen = latestEvents("choice_events", { where: sql`e.channel = latest.channel and e.account = ${account}` });
  const { rows } = await sql<{ channel: Account; choices: SettingChoice[] | null }>`
    select channel, (select choices from (${chosen}) chosen) as choices
    from (${latestEvents("subscription_events", { where: own, per: "channel" })}) latest
    where subscribed order by channel`.execute(db);
  return rows;
}

/** The latest choices of those of these accounts that have made any for a channel. */
export async function choicesOf(db: Db, channel: Account, accounts: Account[]): Promise<Map<Account, SettingChoice[]>> {
  const where = sql`e.channel = ${channel} and e.account = any(${accounts}::text[])`;
  const { rows } = await sql<{ account: Account; choices: SettingChoice[] }>`
    select account, choices from (${latestEvents("choice_events", { where, per: "account" })}) latest`.execute(db);
  return new Map(rows.map(({ account, choices }) => [account, choices]));
}

/** Marks these channels' counts as out of date. Counting is left to readers, so that it never slows a follower. */
export async function noteSubscriptionChanges(trx: HistoryWriter, channels: Account[]): Promise<void> {
  if (channels.length === 0) return;
  await sql`
    insert into subscription_versions select unnest(${[...new Set(channels)]}::text[]), 1
    on conflict (channel) do update set version = subscription_versions.version + 1`.execute(trx);
}

/** Brings `subscriber_counts` up to date, for some channels or for all. */
export async function countSubscribers(db: Db, channels?: Account[]): Promise<void> {
  const time = Date.now();
  await sql`
    insert into subscriber_counts
    select v.channel, v.version, (select count(*) from (${subscribersOf(sql`v.channel`)}) found), ${time}
    from subscription_versions v join channels on address = v.channel left join subscriber_counts c using (channel)
    where ${channels ? sql`v.channel = any(${channels}::text[])` : sql`true`} and (c.channel is null or (
      c.version <> v.version
      and (c.count < ${ALWAYS_EXACT_BELOW} or c.counted_at + c.count / ${SUBSCRIBERS_PER_MS_OF_AGE} < ${time})
    )) order by v.channel
    on conflict (channel) do update
      set (version, count, counted_at) = (excluded.version, excluded.count, excluded.counted_at)`.execute(db);
}
