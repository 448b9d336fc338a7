import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { ChainConfig } from "../config/config.ts";
import { OFF_CHAIN } from "../support/position.ts";
import { type ChainConnection, connectChain } from "./connection.ts";
import type { Follower, FollowerStatus } from "./follower.ts";
import type { StatusBoard } from "./status-board.ts";

export interface FollowedChain {
  config: ChainConfig;
  connection: ChainConnection;
  /** Whichever process runs it. */
  follower: Pick<Follower, "status" | "sync">;
  /** Set while this process does. */
  own?: Follower;
  /** The followers of this process's event triggers. When one halts, so does the chain's status. */
  triggerFollowers: Set<Follower>;
}

const STARTING: FollowerStatus = { state: "starting", block: null, head: null, timestamp: null };

// How long a push waits for another chain: one that is up to date but slow to answer, and one that is catching up.
const PATIENCE_MS = { following: 500, behind: 30_000 };

/** Connects to a chain. `board` is absent where there can be no other process. */
export function openChain(config: ChainConfig, board: StatusBoard | undefined, log: Logger): FollowedChain {
  const { chainId, rpc, pollIntervalMs } = config;
  const chain: FollowedChain = {
    config,
    connection: connectChain({ chainId, rpc, pollIntervalMs, log }),
    triggerFollowers: new Set(),
    follower: {
      status: () => ownStatus(chain) ?? board?.status(chainId) ?? STARTING,
      sync: async () => chain.own?.sync() ?? board?.sync(chainId),
    },
  };
  return chain;
}

function ownStatus({ own, triggerFollowers }: FollowedChain): FollowerStatus | undefined {
  const halted = [...triggerFollowers].map((follower) => follower.status()).find(({ state }) => state === "halted");
  return own && { ...own.status(), ...(halted && { state: halted.state, error: halted.error }) };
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
