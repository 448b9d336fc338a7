import { Counter, Gauge, Registry } from "prom-client";
import type { Config } from "./config.ts";
import type { Db } from "./db/database.ts";
import type { FollowedChain } from "./followed-chains.ts";
import { failingRuns } from "./triggers/start.ts";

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

export function watchTriggers({ registry }: Metrics, db: Db, { triggers }: Config): void {
  new Gauge({
    name: "belfry_trigger_failing_runs",
    help: "Runs of a trigger that have failed and wait to be tried again.",
    labelNames: ["trigger"],
    registers: [registry],
    async collect() {
      const failing = new Map((await failingRuns(db)).map(({ name, failing }) => [name, failing]));
      for (const { name } of triggers) this.set({ trigger: name }, failing.get(name) ?? 0);
    },
  });
}
