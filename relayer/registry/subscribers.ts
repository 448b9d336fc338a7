import { type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { SettingChoice } from "../../sdk/settings.ts";
import type { Db } from "../db/database.ts";
import type { HistoryWriter } from "../db/history-lock.ts";

// Who is subscribed now, as opposed to when some notification was sent.

/** A count takes time in proportion to its size, so a large one is allowed to age: a million for 100 seconds. */
const SUBSCRIBERS_PER_MS_OF_AGE = 10;
const ALWAYS_EXACT_BELOW = 10_000;

function subscribersOf(channel: RawBuilder<unknown>, before = "~"): RawBuilder<unknown> {
  return sql`
    select account from (
      select distinct on (e.account) e.account, e.subscribed from subscription_events e
      where e.channel = ${channel} and e.account < ${before}
      order by e.account desc, e.at desc, e.rank desc, e.seq desc
    ) latest where subscribed`;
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
  const { rows } = await sql<{ channel: Account; choices: SettingChoice[] | null }>`
    select channel, (
      select choices from choice_events c where c.channel = latest.channel and c.account = ${account}
      order by at desc, rank desc, seq desc limit 1
    ) as choices
    from (
      select distinct on (channel) channel, subscribed from subscription_events
      where account = ${account} and ${only ? sql`channel = ${only}` : sql`true`}
      order by channel, at desc, rank desc, seq desc
    ) latest where subscribed`.execute(db);
  return rows;
}

/** The latest choices of those of these accounts that have made any for a channel. */
export async function choicesOf(db: Db, channel: Account, accounts: Account[]): Promise<Map<Account, SettingChoice[]>> {
  const { rows } = await sql<{ account: Account; choices: SettingChoice[] }>`
    select distinct on (account) account, choices from choice_events
    where channel = ${channel} and account = any(${accounts}::text[])
    order by account, at desc, rank desc, seq desc`.execute(db);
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
