import { collectDefaultMetrics, Registry } from "prom-client";
import type { Running } from "../../support/loop.ts";
import type { ProcessContext } from "../context.ts";
import { watchChains } from "./chains.ts";
import { watchKeys } from "./keys.ts";
import { watchWork } from "./work.ts";

/** Node's collectors cannot be stopped, so all the relayers of a process share one set. */
let ofProcess: Registry | undefined;

/** Adds what is looked up for a scrape: the process, the chains, the keys and the work that waits. */
export function startGauges({ metrics: { registry }, chains, db, config }: ProcessContext): Running {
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
