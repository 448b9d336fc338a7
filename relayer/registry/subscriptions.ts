import { type Expression, type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import { precedesSql } from "../support/position.ts";

/** Accounts after `after`, up to and including `through`. */
export interface AccountRange {
  after: string;
  through: string;
}

export const ALL_ACCOUNTS: AccountRange = { after: "", through: "~" };

/**
 * Whether an account was subscribed when a notification was sent: its latest event before then, on any chain, decides.
 * `notification` is the alias of a row with a channel and a position.
 */
export function wasSubscribed(account: Expression<unknown>, notification: string): RawBuilder<boolean> {
  return sql`coalesce((
    select latest.subscribed from subscription_events latest
    where latest.channel = ${sql.id(notification)}.channel and latest.account = ${account}
      and ${precedesSql("latest", notification)}
    order by latest.at desc, latest.rank desc, latest.seq desc limit 1), false)`;
}

/** The accounts in a range for which {@link wasSubscribed} holds, in one pass over the index. */
export function subscribersWhen(notification: string, range: AccountRange): RawBuilder<unknown> {
  return sql`
    select account from (
      select distinct on (e.account) e.account, e.subscribed from subscription_events e
      where e.channel = ${sql.id(notification)}.channel and e.account > ${range.after} and e.account <= ${range.through}
        and ${precedesSql("e", notification)}
      order by e.account desc, e.at desc, e.rank desc, e.seq desc
    ) latest where subscribed`;
}

/** The periods during which an account was subscribed: `channel`, and the seconds `since` and `until`. */
export function subscriptionPeriods(account: Account): RawBuilder<unknown> {
  return sql`
    select channel, since, coalesce(until, ${Number.MAX_SAFE_INTEGER}) as until from (
      select channel, subscribed, at as since, lead(at) over (partition by channel order by at, rank, seq) as until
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
        order by account limit ${pageSize * pages}
      ) ahead
    ) numbered where place % ${pageSize} = 0 order by account`.execute(db);
  return rows.map(({ account }) => account);
}
