import type { Address } from "viem";
import type { TriggerStatus } from "./api-types.ts";

export const CHAIN_STATES = ["starting", "catching-up", "following", "failing", "halted"] as const;

/** How a relayer is doing, over all its processes. Times are in ISO 8601. */
export interface OperatorStatus {
  /** Those that are running, the oldest first. */
  processes: { host: string; version: string; roles: string[]; startedAt: string }[];
  chains: ChainStatus[];
  triggers: TriggerStatus[];
  queues: (Waiting & { name: string; active: number })[];
  transports: TransportStatus[];
  keys: KeyStatus[];
}

export interface ChainStatus {
  chainId: number;
  name: string;
  state: (typeof CHAIN_STATES)[number];
  /** The last block read, its age, and the blocks between it and the head. Absent while they are not known. */
  block?: number;
  blockAgeSeconds?: number;
  lagBlocks?: number;
  /** Calls to its RPC providers, and the requests that they refused for their rate limit in the last hour. */
  calls: { lastHour: number; lastDay: number; throttled: number };
  /** The relayer's own, which are not mined yet. */
  waitingTransactions: number;
  /** Cross-chain requests from this chain that Core has not executed. */
  openRequests: number;
  error?: string;
}

export interface Waiting {
  due: number;
  /** Waiting for a retry, a digest or the end of quiet hours. */
  delayed: number;
  /** How long the oldest of those that are due has waited. */
  oldestSeconds: number;
}

export interface TransportStatus extends Waiting {
  /** `webpush`, or its name in the config. */
  name: string;
  /** Tries by their outcome. `misconfigured` ones failed for something that the operator must mend. */
  lastHour: { accepted: number; retry: number; rejected: number; gone: number; misconfigured: number };
  /** Why the latest try of a message that still waits has failed. */
  error?: string;
}

/** A key of the config. One that spends is listed once for each chain. */
export interface KeyStatus {
  address: Address;
  /** The sections of the config that have it: `sponsor`, `bridge` or `operator`. */
  uses: string[];
  chainId?: number;
  /** In wei, as decimal text. `balance` is absent if the chain did not answer. `lowBalance` is a day's budgets. */
  balance?: string;
  lowBalance?: string;
}
