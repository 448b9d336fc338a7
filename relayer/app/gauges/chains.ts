import type { Registry } from "prom-client";
import { CHAIN_STATES } from "../../../sdk/status-types.ts";
import type { FollowedChain } from "../../chain/followed.ts";
import type { FollowerStatus } from "../../chain/follower.ts";
import type { Running } from "../../support/loop.ts";
import { now } from "../../support/time.ts";
import { addGauge, type Sample } from "./gauge.ts";

const LOOK_EVERY_MS = 1000;

export function lagOf({ head, block }: FollowerStatus, { config }: FollowedChain): number | undefined {
  return head === null ? undefined : Math.max(0, head - (block ?? config.startBlock ?? 0));
}

export function blockAgeOf({ timestamp }: FollowerStatus): number | undefined {
  return timestamp === null ? undefined : Math.max(0, now() - timestamp);
}

/** How far each chain has been read, by whichever process follows it. */
export function watchChains(registry: Registry, chains: FollowedChain[]): Running {
  const atHead = new Map(chains.map((chain) => [chain, performance.now()]));
  const timer = setInterval(() => {
    for (const chain of chains) if (chain.follower.status().state === "following") atHead.set(chain, performance.now());
  }, LOOK_EVERY_MS).unref();

  const perChain = (name: string, help: string, read: (status: FollowerStatus, chain: FollowedChain) => Sample[1]) =>
    addGauge(registry, { name, help, labelNames: ["chain"] }, () =>
      chains.map((chain) => [[chain.config.chainId], read(chain.follower.status(), chain)]),
    );

  perChain("belfry_chain_lag_blocks", "Blocks between a chain's head and the last block read.", lagOf);
  perChain(
    "belfry_chain_lag_seconds",
    "Seconds since a chain was last read to its head, or since this process started.",
    ({ state }, chain) =>
      state === "following" ? 0 : Math.round((performance.now() - (atHead.get(chain) ?? 0)) / 1000),
  );
  // A node that has stopped syncing still has a head, so no lag shows it.
  perChain("belfry_chain_block_age_seconds", "Age of the last block read.", blockAgeOf);
  perChain(
    "belfry_chain_clock_offset_seconds",
    "By how much the newest block's time was ahead of the follower's clock when it was first seen.",
    ({ clockOffset }) => clockOffset,
  );
  addGauge(
    registry,
    { name: "belfry_chain_state", help: "1 for the state of a chain's follower.", labelNames: ["chain", "state"] },
    () =>
      chains.flatMap(({ config, follower }) => {
        const current = follower.status().state;
        return CHAIN_STATES.map((state): Sample => [[config.chainId, state], Number(state === current)]);
      }),
  );
  return { stop: async () => clearInterval(timer) };
}
