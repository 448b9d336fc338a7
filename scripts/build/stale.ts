import { createHash } from "node:crypto";
import { existsSync, globSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";

/** One part of the build: what it reads, what it writes, and how. */
export interface BuildStep {
  name: string;
  inputs: string[];
  outputs: string[];
  run(): Promise<void>;
}

/** Runs a step unless its outputs exist and its inputs are what they were the last time it ran. */
export async function runIfStale(step: BuildStep): Promise<void> {
  const hash = createHash("sha256");
  for (const file of globSync(step.inputs).sort()) hash.update(file).update(readFileSync(file));
  const fingerprint = hash.digest("hex");

  const stamp = `cache/build-${step.name.replaceAll(" ", "-")}`;
  const built = [stamp, ...step.outputs].every((path) => existsSync(path));
  if (built && readFileSync(stamp, "utf8") === fingerprint) return;

  console.error(`Building ${step.name}…`);
  await step.run();
  mkdirSync("cache", { recursive: true });
  writeFileSync(stamp, fingerprint);
}
