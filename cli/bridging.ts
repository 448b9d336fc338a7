// What the commands that carry things across the bridge share.
import type { Command } from "commander";
import type { ByHand } from "../relayer/bridge/by-hand.ts";
import type { Route } from "../relayer/bridge/steps.ts";
import { EXIT, InputError, NotYetError } from "./failure.ts";
import { loadKey } from "./key.ts";
import { type NetworkChain, type NetworkFlags, openNetwork, withNetworkFlags } from "./network.ts";
import { type OutputFlags, progress } from "./output.ts";

const POLL_INTERVAL_MS = 5000;

export interface BridgingFlags extends NetworkFlags, OutputFlags {
  guardian?: string;
  wait: boolean;
}

interface Bridging {
  chains: NetworkChain[];
  /** By the spoke's chain id. */
  routes: Map<number, Route>;
  hand: Omit<ByHand, "route">;
}

export function withBridgingFlags(command: Command): Command {
  return withNetworkFlags(command)
    .option(
      "--guardian <url>",
      "where to get Wormhole's signatures: a guardian or Wormholescan (default: the config's or the devnet's)",
    )
    .option("--no-wait", `exit with ${EXIT.tryLater} instead of waiting for signatures or a rate limit`);
}

/** Opens the network that the flags name, and runs `work` with the user's key. */
export async function bridging(flags: BridgingFlags, work: (bridging: Bridging) => Promise<void>): Promise<void> {
  const { NotYet } = await import("../relayer/bridge/by-hand.ts");
  const { routesOf } = await import("../relayer/bridge/routes.ts");
  const account = await loadKey();
  const { chains: all, relayer, ...network } = await openNetwork(flags);
  if (!all.some(({ core }) => core)) {
    throw new InputError('This command needs a hub and a spoke, but no chain here has "core", so there is no hub.');
  }
  const chains = all.filter(({ comm }) => comm);
  const guardianUrls = flags.guardian ? [flags.guardian] : network.guardianUrls;
  if (guardianUrls.length === 0) {
    throw new InputError("Name a guardian endpoint, such as --guardian https://api.wormholescan.io");
  }

  const hand: Bridging["hand"] = {
    account,
    refundOf: async (id) => (await relayer?.request(id).catch(() => undefined))?.refund?.transactionHash,
    pollIntervalMs: flags.wait ? POLL_INTERVAL_MS : undefined,
    onProgress: progress,
  };
  await work({ chains, routes: routesOf(chains, guardianUrls), hand }).catch((error: unknown) => {
    throw error instanceof NotYet ? new NotYetError(error.message) : error;
  });
}
