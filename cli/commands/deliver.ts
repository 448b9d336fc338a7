import { Command } from "commander";
import type { Hash } from "viem";
import { hash as parseHash } from "../arguments.ts";
import { EXIT, InputError, NotYetError } from "../failure.ts";
import { loadKey } from "../key.ts";
import { type NetworkChain, type NetworkFlags, openNetwork, withNetworkFlags } from "../network.ts";
import { type OutputFlags, print, progress } from "../output.ts";

const POLL_INTERVAL_MS = 5000;

interface Flags extends NetworkFlags, OutputFlags {
  guardian?: string;
  wait: boolean;
}

async function chainOf(chains: NetworkChain[], hash: Hash): Promise<NetworkChain> {
  const { describeError } = await import("../../relayer/chain/errors.ts");
  const looks = chains.map((chain) => chain.client.getTransactionReceipt({ hash }).then(() => chain));
  return Promise.any(looks).catch(({ errors }: AggregateError) => {
    const answers = chains.map(({ chainId }, index) => {
      const absent = errors[index]?.name === "TransactionReceiptNotFoundError";
      return `  chain ${chainId}: ${absent ? "not mined there" : describeError(errors[index])}`;
    });
    throw new Error(`Transaction ${hash} was not found.\n${answers.join("\n")}`);
  });
}

async function deliver(hash: Hash, flags: Flags): Promise<void> {
  const { deliverRefunds, deliverRequests, NotYet } = await import("../../relayer/bridge/by-hand.ts");
  const { routesOf } = await import("../../relayer/bridge/routes.ts");
  const account = await loadKey();
  const network = await openNetwork(flags);
  const guardianUrls = flags.guardian ? [flags.guardian] : network.guardianUrls;
  if (guardianUrls.length === 0) {
    throw new InputError("Name a guardian endpoint, such as --guardian https://api.wormholescan.io");
  }

  const routes = routesOf(network.chains, guardianUrls);
  const spokeRoute = routes.get((await chainOf(network.chains, hash)).chainId);
  const refundOf = async (id: Hash): Promise<Hash | undefined> =>
    (await network.relayer?.request(id).catch(() => undefined))?.refund?.transactionHash;
  const hand = {
    account,
    refundOf,
    pollIntervalMs: flags.wait ? POLL_INTERVAL_MS : undefined,
    onProgress: progress,
  };
  try {
    if (spokeRoute) {
      const requests = await deliverRequests({ ...hand, route: spokeRoute }, hash);
      if (requests.length === 0) throw new Error(`Transaction ${hash} sent no request to Core.`);
      const lines = requests.map(({ id, failed }) => `Request ${id} ${failed ? "was refused by Core" : "is done"}.`);
      return print(flags, { requests: requests.map(({ id, failed }) => ({ id, failed })) }, lines.join("\n"));
    }
    let refunds = 0;
    for (const route of routes.values()) refunds += await deliverRefunds({ ...hand, route }, hash);
    if (refunds === 0) throw new Error(`Transaction ${hash} is on the hub, and sent no refund.`);
    print(flags, { refunds }, "The refund has arrived.");
  } catch (error) {
    throw error instanceof NotYet ? new NotYetError(error.message) : error;
  }
}

export function deliverCommand(): Command {
  return withNetworkFlags(new Command("deliver"))
    .description("finish a cross-chain request and its refund, paying the gas yourself")
    .argument("<transaction>", "the hash of the request on its spoke, or of a refund on the hub", parseHash)
    .option("--guardian <url>", "a guardian or Wormholescan endpoint")
    .option("--no-wait", `exit with ${EXIT.tryLater} instead of waiting for signatures or a rate limit`)
    .action(deliver);
}
