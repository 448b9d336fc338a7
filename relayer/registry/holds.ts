import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { OFF_CHAIN } from "../support/position.ts";
import { subscriptionsOf } from "./subscribers.ts";

// A contract wallet's address can have another owner on another chain, and both get its one inbox. So a subscription is
// held by each chain from which the wallet asked for it, and the wallet of one chain cannot end it for another.

interface Hold {
  channel: Account;
  account: Account;
  walletChainId: number;
}

/** Another chain whose wallet at this address holds the present subscription, by a sign-in or a transaction. */
export async function otherHolder(
  trx: HistoryWriter,
  { channel, account, walletChainId }: Hold,
): Promise<number | undefined> {
  if ((await subscriptionsOf(trx, account, channel)).length === 0) return undefined;
  const { rows } = await sql<{ chain_id: number }>`
    with events as (select * from subscription_events where channel = ${channel} and account = ${account}),
    holds as (
      select wallet_chain_id as chain_id, at from subscription_holds where channel = ${channel} and account = ${account}
      union all
      select chain_id, at from (
        select distinct on (chain_id) * from events where chain_id <> ${OFF_CHAIN} order by chain_id, seq desc
      ) latest where subscribed
    )
    select chain_id from holds
    where chain_id <> ${walletChainId} and at >= all (select at from events where not subscribed) limit 1`.execute(trx);
  return rows[0]?.chain_id;
}

/** Records that a wallet asks for a subscription in the second `at`, or that it no longer does. */
export async function setHold(
  trx: HistoryWriter,
  { channel, account, walletChainId: wallet_chain_id }: Hold,
  { subscribed, at }: { subscribed: boolean; at: number },
): Promise<void> {
  const hold = { channel, account, wallet_chain_id };
  await trx
    .deleteFrom("subscription_holds")
    .where((row) => row.and(hold))
    .execute();
  if (!subscribed) return;
  await trx
    .insertInto("subscription_holds")
    .values({ ...hold, at })
    .execute();
}
