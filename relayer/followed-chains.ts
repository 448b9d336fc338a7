import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { type ChainConnection, connectChain } from "./chain/connection.ts";
import { Follower } from "./chain/follower.ts";
import type { ChainConfig } from "./config.ts";
import type { Db } from "./db/database.ts";
import { applyLogs, type History, rollBack } from "./history.ts";
import { OFF_CHAIN, tailAfter } from "./registry/position.ts";

export interface FollowedChain {
  config: ChainConfig;
  connection: ChainConnection;
  follower: Follower;
}

// How long a push waits for another chain: one that is up to date but slow to answer, and one that is catching up.
const PATIENCE_MS = { following: 500, behind: 30_000 };

/** Connects to a chain, with a follower of its Comm and Core that has yet to be started. */
export function followChain(
  config: ChainConfig,
  { db, history, log: parent, committed }: { db: Db; history: History; log: Logger; committed(): void },
): FollowedChain {
  const { chainId, rpc, pollIntervalMs, startBlock, confirmations, comm, core } = config;
  const log = parent.child({ chainId });
  const connection = connectChain({ chainId, rpc, pollIntervalMs, log });
  const follower = new Follower({
    db,
    connection,
    name: "protocol",
    addresses: core ? [comm, core] : [comm],
    startBlock,
    confirmations,
    log,
    apply: (trx, logs) => applyLogs(trx, history, logs),
    rollback: (trx, lastGoodBlock) => rollBack(trx, history, tailAfter(chainId, lastGoodBlock)),
    committed,
  });
  return { config, connection, follower };
}

/** Waits, but not for long, until every other chain has been read past a moment. A chain that is down is not awaited. */
export async function awaitOtherChains(chains: FollowedChain[], sent: { at: number; chain_id: number }): Promise<void> {
  const waits = chains.map(async ({ config, follower }) => {
    const { state, timestamp } = follower.status();
    if (config.chainId === sent.chain_id || state === "failing" || state === "halted") return;
    if (timestamp !== null && timestamp > sent.at) return;

    const done = new AbortController();
    const patience = state === "following" ? PATIENCE_MS.following : PATIENCE_MS.behind;
    await Promise.race([follower.sync(), sleep(patience, undefined, { signal: done.signal }).catch(() => {})]);
    done.abort();
  });
  await Promise.all(waits);
}

/** Waits, but not for long, until every chain has been read up to now. */
export function catchUp(chains: FollowedChain[]): Promise<void> {
  const following = chains.filter(({ follower }) => follower.status().state === "following");
  return awaitOtherChains(following, { at: Number.POSITIVE_INFINITY, chain_id: OFF_CHAIN });
}
