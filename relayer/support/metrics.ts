import { Counter, Registry } from "prom-client";

/** What a process counts as it works. What it looks up for a scrape is in `app/gauges/`. */
export interface Metrics {
  registry: Registry;
  pushes: Counter<"service" | "outcome">;
}

export function createMetrics(): Metrics {
  const registry = new Registry();
  const registers = [registry];
  return {
    registry,
    pushes: new Counter({
      name: "belfry_pushes_total",
      help: "Requests to push services, by how they ended.",
      labelNames: ["service", "outcome"] as const,
      registers,
    }),
  };
}
