import { Gauge, type Registry } from "prom-client";

/** The values of the labels, in their order, and the figure. One that is not known is left out of the output. */
export type Sample = [labels: (string | number)[], value: number | null | undefined];

/** Registers a gauge whose series are worked out anew for each scrape. */
export function addGauge(
  registry: Registry,
  description: { name: string; help: string; labelNames: string[] },
  samples: () => Sample[] | Promise<Sample[]>,
): void {
  new Gauge({
    ...description,
    registers: [registry],
    async collect() {
      const current = await samples();
      this.reset();
      for (const [labels, value] of current)
        if (typeof value === "number") this.labels(...labels.map(String)).set(value);
    },
  });
}
