import type { Logger } from "pino";
import type { Account } from "../../sdk/address.ts";
import type { ChainConfig } from "../config/config.ts";
import type { Metrics } from "../support/metrics.ts";
import { type ChainConnection, connectChain } from "./connection.ts";
import type { Follower, FollowerStatus } from "./follower.ts";
import { ChainReader } from "./reader.ts";
import { SETTLING_MS, type StatusBoard } from "./status-board.ts";

type Progress = Pick<Follower, "status" | "sync" | "settle">;

export interface FollowedChain {
  config: ChainConfig;
  connection: ChainConnection;
  /** It makes no call until a follower of this process joins it. */
  reader: ChainReader;
  /** Whichever process runs it. */
  follower: Progress;
  /** Set while this process does. */
  own?: Progress;
  /** The followers of this process's event triggers, by name. When one halts, so does the chain's status. */
  triggerFollowers: Map<string, Pick<Follower, "status">>;
}

/** A chain whose protocol logs are read. The others serve only triggers and the sign-ins of contract wallets. */
export type CommChain = FollowedChain & { config: { comm: Account } };

export function hasComm(chain: FollowedChain): chain is CommChain {
  return chain.config.comm !== undefined;
}

const WORST_FIRST = ["halted", "failing", "starting", "catching-up", "following"] as const;

const STARTING: FollowerStatus = { state: "starting", block: null, head: null, timestamp: null };

/** How long a request waits for the chains to be read to their heads. */
const CATCH_UP_MS = 500;

/** Connects to a chain. `board` is absent where there can be no other process. */
export function openChain(
  config: ChainConfig,
  board: StatusBoard | undefined,
  { metrics, log }: { metrics: Metrics; log: Logger },
): FollowedChain {
  const { chainId } = config;
  const connection = connectChain({ ...config, metrics, log });
  const ask = async (to: "sync" | "settle"): Promise<void> => config.comm && board?.ask(chainId, to);
  const chain: FollowedChain = {
    config,
    connection,
    reader: new ChainReader({ ...config, connection, log }),
    triggerFollowers: new Map(),
    follower: {
      status: () => ownStatus(chain) ?? board?.status(chainId) ?? STARTING,
      sync: async () => chain.own?.sync() ?? ask("sync"),
      settle: async (since, deadline) => chain.own?.settle(since, deadline) ?? ask("settle"),
    },
  };
  return chain;
}

/**
 * The progress of a chain with no Comm, which is that of the trigger that does worst. Such a chain holds no
 * subscription and no channel, so nothing has to wait for it.
 */
export function progressOfTriggers({ triggerFollowers }: FollowedChain, names: string[]): Progress {
  return {
    status() {
      const [worst] = names
        .map((name) => triggerFollowers.get(name)?.status() ?? STARTING)
        .sort((a, b) => WORST_FIRST.indexOf(a.state) - WORST_FIRST.indexOf(b.state) || (a.block ?? 0) - (b.block ?? 0));
      if (!worst) return { ...STARTING, state: "following" };
      // A new trigger has read no block until the next one is mined.
      return worst.state === "following" ? { ...worst, block: worst.block ?? worst.head } : worst;
    },
    async sync() {},
    async settle() {},
  };
}

function ownStatus({ own, triggerFollowers }: FollowedChain): FollowerStatus | undefined {
  if (!own) return undefined;
  const statuses = [...triggerFollowers].map(([name, follower]) => ({ name, ...follower.status() }));
  const halted = statuses.find(({ state }) => state === "halted");
  const triggers = Object.fromEntries(
    statuses.map(({ name, state, timestamp }) => [name, state === "following" ? ("head" as const) : (timestamp ?? 0)]),
  );
  const byName = Object.fromEntries(statuses.map(({ name, ...status }) => [name, status]));
  return {
    ...own.status(),
    triggers,
    triggerFollowers: byName,
    ...(halted && { state: halted.state, error: halted.error }),
  };
}

/**
 * Gives these chains a moment to be read up to when a notification was stored, so that an unsubscribe just before it is
 * heeded. It makes no call, and waits for no chain that is down or far behind, or whose next poll comes too late.
 */
export async function settleChains(chains: FollowedChain[], storedAtMs: number): Promise<void> {
  const deadline = Math.min(storedAtMs, Date.now()) + SETTLING_MS;
  if (Date.now() >= deadline) return;
  await within(
    deadline - Date.now(),
    chains.map(({ follower }) => follower.settle(storedAtMs, deadline)),
  );
}

/** Reads every chain that is up to date to its head now, and waits for that, but not for long. */
export function catchUp(chains: FollowedChain[]): Promise<void> {
  const following = chains.filter(({ follower }) => follower.status().state === "following");
  return within(
    CATCH_UP_MS,
    following.map(({ follower }) => follower.sync()),
  );
}

async function within(ms: number, waits: Promise<void>[]): Promise<void> {
  const { promise: late, resolve } = Promise.withResolvers<void>();
  const timer = setTimeout(resolve, ms);
  await Promise.race([Promise.all(waits), late]);
  clearTimeout(timer);
}
