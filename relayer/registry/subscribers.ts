import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { SettingChoice } from "../../sdk/settings.ts";
import type { Db } from "../db/database.ts";
import { latestEvents } from "./latest.ts";
import { subscribersAfter } from "./subscriptions.ts";

// Who is subscribed now, as opposed to when some notification was sent.

/** A channel's subscribers in descending order of address, from a cursor or an offset. */
export async function listSubscribers(
  db: Db,
  channel: Account,
  page: { limit: number; before?: Account; offset?: number },
): Promise<Account[]> {
  // They come in this order already. Ordering them again, or a limit that the planner can compare with its guess at the
  // channel's size, would have it sort the whole channel.
  const { rows } = await sql<{ account: Account }>`
    ${subscribersAfter(sql`e.channel = ${channel} and e.account < ${page.before ?? "~"}`)}
    limit (select ${page.limit}::int) offset ${page.offset ?? 0}`.execute(db);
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
