import { createHash } from "node:crypto";
import { existsSync, globSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { takeTurn } from "./lock.ts";

/** One part of the build: what it reads, what it writes, and how. */
export interface BuildStep {
  name: string;
  inputs: string[];
  outputs: string[];
  run(): Promise<void>;
}

function fingerprintOf(step: BuildStep): string {
  const hash = createHash("sha256");
  for (const file of globSync(step.inputs).sort()) hash.update(file).update(readFileSync(file));
  return hash.digest("hex");
}

/**
 * Runs a step unless its outputs exist and its inputs are what they were the last time it ran.
 * Processes take turns, so of several that start together one builds and the others find the work done.
 */
export async function runIfStale(step: BuildStep): Promise<void> {
  const stamp = `cache/build-${step.name.replaceAll(" ", "-")}`;
  await using _turn = await takeTurn(stamp);
  const fingerprint = fingerprintOf(step);
  const built = [stamp, ...step.outputs].every((path) => existsSync(path));
  if (built && readFileSync(stamp, "utf8") === fingerprint) return;

  console.error(`Building ${step.name}…`);
  // A run that fails half way must not leave the old stamp vouching for its outputs.
  rmSync(stamp, { force: true });
  await step.run();
  writeFileSync(stamp, fingerprint);
}
