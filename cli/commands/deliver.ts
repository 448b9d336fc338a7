import { Command, InvalidArgumentError } from "commander";
import type { Hash } from "viem";
import { loadKey } from "../key.ts";
import { type NetworkChain, type NetworkFlags, openNetwork, withNetworkFlags } from "../network.ts";

const POLL_INTERVAL_MS = 5000;
/** `EX_TEMPFAIL` of sysexits.h. */
const TRY_LATER = 75;

interface Flags extends NetworkFlags {
  guardian?: string;
  wait: boolean;
}

function parseHash(text: string): Hash {
  if (/^0x[0-9a-f]{64}$/i.test(text)) return text as Hash;
  throw new InvalidArgumentError("A transaction hash is 0x and 64 hex digits.");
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
    throw new Error("Name a guardian endpoint, such as --guardian https://api.wormholescan.io");
  }

  const routes = routesOf(network.chains, guardianUrls);
  const spokeRoute = routes.get((await chainOf(network.chains, hash)).chainId);
  const refundOf = async (id: Hash): Promise<Hash | undefined> =>
    (await network.relayer?.request(id).catch(() => undefined))?.refund?.transactionHash;
  const hand = {
    account,
    refundOf,
    pollIntervalMs: flags.wait ? POLL_INTERVAL_MS : undefined,
    onProgress: console.error,
  };
  try {
    if (spokeRoute) {
      const requests = await deliverRequests({ ...hand, route: spokeRoute }, hash);
      if (requests.length === 0) throw new Error(`Transaction ${hash} sent no request to Core.`);
      for (const { id, failed } of requests)
        console.log(`Request ${id} ${failed ? "was refused by Core" : "is done"}.`);
      return;
    }
    let refunds = 0;
    for (const route of routes.values()) refunds += await deliverRefunds({ ...hand, route }, hash);
    if (refunds === 0) throw new Error(`Transaction ${hash} is on the hub, and sent no refund.`);
    console.log("The refund has arrived.");
  } catch (error) {
    if (!(error instanceof NotYet)) throw error;
    console.error(error.message);
    process.exitCode = TRY_LATER;
  }
}

export function deliverCommand(): Command {
  return withNetworkFlags(new Command("deliver"))
    .description("finish a cross-chain request and its refund yourself, paying gas from BELFRY_PRIVATE_KEY")
    .argument("<transaction>", "the hash of the request on its spoke, or of a refund on the hub", parseHash)
    .option("--guardian <url>", "a guardian or Wormholescan endpoint")
    .option("--no-wait", `exit with ${TRY_LATER} instead of waiting for signatures or a rate limit`)
    .action(deliver);
}
