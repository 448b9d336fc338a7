import { sql } from "kysely";
import { getAddress } from "viem";
import type { Account } from "../../sdk/address.ts";
import type { SubscriberInfo } from "../../sdk/api-types.ts";
import { withChoices } from "../../sdk/settings.ts";
import type { Db } from "../db/database.ts";
import { currentStanding } from "../registry/directory.ts";
import { latestEvents } from "../registry/latest.ts";
import { choicesOf } from "../registry/subscribers.ts";
import { toIsoTime } from "../support/time.ts";

/** What a channel's owner may know of some accounts, in the order given. Of one that does not subscribe, that is little. */
export async function describeSubscribers(db: Db, channel: Account, accounts: Account[]): Promise<SubscriberInfo[]> {
  const own = sql`e.channel = ${channel} and e.account = asked.account`;
  const { rows } = await sql<{ account: Account; subscribed: boolean; since: number | null; transports: string[] }>`
    select asked.account, coalesce(latest.subscribed, false) as subscribed,
      (select min(at) from subscription_events e where ${own} and e.subscribed = latest.subscribed and e.at >= (
        select coalesce(max(at), 0) from subscription_events e where ${own} and e.subscribed <> latest.subscribed
      )) as since,
      to_jsonb(array(
        select distinct transport from destinations where latest.subscribed and account = asked.account and proved order by 1
      )) as transports
    from unnest(${accounts}::text[]::address[]) with ordinality asked (account, place)
    left join lateral (${latestEvents("subscription_events", { where: own })}) latest on true
    order by place`.execute(db);

  const settings = (await currentStanding(db, channel))?.settings ?? [];
  const choices = await choicesOf(db, channel, accounts);
  return rows.map(({ account, subscribed, since, transports }) => ({
    account: getAddress(account),
    subscribed,
    since: since === null ? undefined : toIsoTime(since),
    transports,
    settings: subscribed ? withChoices(settings, choices.get(account) ?? null) : [],
  }));
}
