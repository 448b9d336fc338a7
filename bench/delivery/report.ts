import { availableParallelism, cpus, loadavg } from "node:os";
import { InvalidArgumentError } from "commander";

/** Parses a flag. */
export function count(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number, at least 1.");
  return Number(text);
}

/** Prints what a figure must be quoted with, and gives it. */
export function describeMachine(): object {
  const machine = { node: process.version, cores: availableParallelism(), cpu: cpus()[0]?.model, load: loadavg()[0] };
  console.log(`Node ${machine.node}, ${machine.cores} cores of ${machine.cpu}, load ${machine.load?.toFixed(1)}.`);
  return machine;
}

/** Prints rows of figures, rounded. */
export function table(rows: Record<string, object>, decimals = 0): void {
  const round = (value: number): number => Number(value.toFixed(decimals));
  const rounded = (_key: string, value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(round).join(" ");
    return typeof value === "number" ? round(value) : value;
  };
  console.table(JSON.parse(JSON.stringify(rows, rounded)));
}

export function verdict(what: string, ratio: number, target: number, bound: "most" | "least" = "most"): void {
  const met = bound === "most" ? ratio <= target : ratio >= target;
  console.log(`${what}: ${ratio.toFixed(3)} (target: at ${bound} ${target.toFixed(3)}, ${met ? "met" : "missed"})`);
}

/** The smallest of the values that this share of them does not exceed. */
export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? Number.NaN;
}
