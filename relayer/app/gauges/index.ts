import { Counter, collectDefaultMetrics, Registry } from "prom-client";
import type { FollowedChain } from "../../chain/followed.ts";
import type { Config } from "../../config/config.ts";
import type { Db } from "../../db/database.ts";
import type { Running } from "../../support/loop.ts";
import { watchChains } from "./chains.ts";
import { watchKeys } from "./keys.ts";
import { watchWork } from "./work.ts";

export interface Metrics {
  registry: Registry;
  chains: FollowedChain[];
  pushes: Counter<"service" | "outcome">;
}

/** Node's collectors cannot be stopped, so all the relayers of a process share one set. */
let ofProcess: Registry | undefined;

/** What a process counts as it works. */
export function createMetrics(chains: FollowedChain[]): Metrics {
  const registry = new Registry();
  const pushes = new Counter({
    name: "belfry_pushes_total",
    help: "Requests to push services, by how they ended.",
    labelNames: ["service", "outcome"] as const,
    registers: [registry],
  });
  return { registry, chains, pushes };
}

/** Adds what is looked up for a scrape: the process, the chains, the keys and the work that waits. */
export function startGauges({ registry, chains }: Metrics, db: Db, config: Config): Running {
  if (!ofProcess) {
    ofProcess = new Registry();
    collectDefaultMetrics({ register: ofProcess });
  }
  for (const { name } of ofProcess.getMetricsAsArray()) {
    const metric = ofProcess.getSingleMetric(name);
    if (metric) registry.registerMetric(metric);
  }
  watchKeys(registry, config, chains);
  watchWork(registry, db, config, chains);
  return watchChains(registry, chains);
}
