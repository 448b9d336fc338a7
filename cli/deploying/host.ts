import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { artifact } from "../../devnet/deploy.ts";
import { packageFile } from "../../relayer/support/package-file.ts";
import type { Host, Outcome } from "../../scripts/deployment/commands/execute.ts";
import type { Run } from "../../scripts/deployment/run.ts";
import { UnfinishedError } from "../failure.ts";
import { loadKey } from "../key.ts";
import { type OutputFlags, progress, warnOfEmptyVariables } from "../output.ts";
import { type NodeFlags, openNode } from "./node.ts";

export interface DeployFlags extends OutputFlags, NodeFlags {
  yes?: boolean;
}

const KEY_VARIABLES = ["DEPLOYER_PRIVATE_KEY", "BELFRY_PRIVATE_KEY"];

/** The build has checked that each implementation is fit for a proxy, and wrote the layouts together with the bytecode. */
async function artifacts(): Promise<Run["artifact"]> {
  const layouts: Record<string, object> = JSON.parse(readFileSync(packageFile("dist/storage-layouts.json"), "utf8"));
  return async (contract) => ({ ...(await artifact(contract)), layout: layouts[contract] });
}

async function ask(): Promise<void> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  // Ctrl-C and the end of the input close it, with no answer.
  const answer = await new Promise<string>((resolve) =>
    terminal.once("close", () => resolve("")).question("Go ahead? [y/N] ", resolve),
  );
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new Error("Cancelled. None of these transactions was sent.");
}

/** Runs a deploy command with the package's own bytecode, and with keys and nodes from the environment. */
export async function withHost(flags: DeployFlags, command: (host: Host) => Promise<Outcome>): Promise<Outcome> {
  let approved = false;
  const signer = await loadKey(KEY_VARIABLES);
  progress(`The key is ${KEY_VARIABLES.find((name) => process.env[name])}, of ${signer.address}.`);
  const host: Host = {
    async connect({ network, record }) {
      const { client, networkName } = await openNode(flags, network);
      return { client, signer, networkName, path: record ?? join("deployments", `${networkName}.json`) };
    },
    artifacts,
    log: progress,
    async approve() {
      warnOfEmptyVariables();
      if (process.stdin.isTTY && !flags.yes) await ask();
      approved = true;
    },
  };
  return command(host).catch((error) => {
    if (!approved) throw error;
    throw new UnfinishedError(
      "The transactions sent so far are in the deployment record. Run the same command again to continue.",
      error,
      {},
    );
  });
}
