import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import type { BuildStep } from "./stale.ts";

const OUT = "dist/devnet/deployment.json";

/** Deploys the devnet's contracts once, and records the transactions for every devnet to start from. */
export const deployment: BuildStep = {
  name: "devnet deployment",
  inputs: [
    "devnet/{.,generated,wormhole}/*.ts",
    "{sdk,scripts/deployment}/**/*.ts",
    "scripts/build/deployment.ts",
    "package-lock.json",
  ],
  outputs: [OUT],
  async run() {
    rmSync(OUT, { force: true });
    // anvil is an optional dependency, and everything but the devnet works without it.
    const { installedAnvil } = await import("../../devnet/anvil.ts");
    if (!installedAnvil()) return;

    const { recordDeployment } = await import("../../devnet/recording.ts");
    mkdirSync(dirname(OUT), { recursive: true });
    writeFileSync(`${OUT}.draft`, JSON.stringify(await recordDeployment()));
    renameSync(`${OUT}.draft`, OUT);
  },
};
