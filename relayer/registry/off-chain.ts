import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { OFF_CHAIN, type Position } from "../support/position.ts";

/**
 * Positions for things that happen off chain now, one for each channel given. The history lock makes their
 * order the order of commits. The database's clock is the one that all processes share.
 */
export async function offChainPositions(trx: HistoryWriter, channels: Account[]): Promise<Position[]> {
  // A hub whose clock runs ahead must not make a new channel's first notification come before the channel.
  const { rows } = await sql<Position>`
    select ${OFF_CHAIN}::bigint as chain_id, nextval('off_chain_order') as seq, greatest(
      floor(extract(epoch from clock_timestamp()))::bigint,
      (select max(at) from channel_events where channel = given.channel)
    ) as at
    from unnest(${channels}::text[]) with ordinality given (channel, place) order by place`.execute(trx);
  return rows;
}

/** The last second in which an account changed its subscription to a channel, on chain or off, or zero. */
export async function lastChange(
  db: Db,
  channel: Account,
  account: Account,
): Promise<{ onChain: number; any: number }> {
  const { rows } = await sql<{ onChain: number; any: number }>`
    select coalesce(max(at) filter (where chain_id <> ${OFF_CHAIN}), 0) as "onChain", coalesce(max(at), 0) as "any"
    from (
      select at, chain_id from subscription_events where channel = ${channel} and account = ${account}
      union all select at, chain_id from choice_events where channel = ${channel} and account = ${account}
    ) changes`.execute(db);
  return rows[0] ?? { onChain: 0, any: 0 };
}
