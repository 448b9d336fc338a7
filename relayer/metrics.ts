import { Counter, Gauge, Registry } from "prom-client";
import type { FollowedChain } from "./followed-chains.ts";

export interface Metrics {
  registry: Registry;
  pushes: Counter<"service" | "outcome">;
}

export function createMetrics(chains: FollowedChain[]): Metrics {
  const registry = new Registry();
  const registers = [registry];

  new Gauge({
    name: "belfry_chain_lag_blocks",
    help: "Blocks between a chain's head and the last block read.",
    labelNames: ["chain"],
    registers,
    collect() {
      for (const { config, follower } of chains) {
        const { head, block } = follower.status();
        if (head !== null) this.set({ chain: config.chainId }, Math.max(0, head - (block ?? config.startBlock)));
      }
    },
  });
  const pushes = new Counter({
    name: "belfry_pushes_total",
    help: "Requests to push services, by how they ended.",
    labelNames: ["service", "outcome"] as const,
    registers,
  });
  return { registry, pushes };
}
