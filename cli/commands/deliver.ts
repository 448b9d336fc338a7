import { Command } from "commander";
import type { Hash } from "viem";
import { hash as parseHash } from "../arguments.ts";
import { type BridgingFlags, bridging, withBridgingFlags } from "../bridging.ts";
import type { NetworkChain } from "../network.ts";
import { print } from "../output.ts";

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

async function deliver(hash: Hash, flags: BridgingFlags): Promise<void> {
  const { deliverRefunds, deliverRequests } = await import("../../relayer/bridge/by-hand.ts");
  const { deliverTransfers } = await import("../../relayer/bridge/transfers.ts");

  await bridging(flags, async ({ chains, routes, hand }) => {
    const spokeRoute = routes.get((await chainOf(chains, hash)).chainId);
    const hands = (spokeRoute ? [spokeRoute] : [...routes.values()]).map((route) => ({ ...hand, route }));

    if (spokeRoute) {
      const requests = await deliverRequests({ ...hand, route: spokeRoute }, hash);
      const lines = requests.map(({ id, failed }) => `Request ${id} ${failed ? "was refused by Core" : "is done"}.`);
      if (requests.length > 0) return print(flags, { requests }, lines.join("\n"));
    } else {
      let refunds = 0;
      for (const each of hands) refunds += await deliverRefunds(each, hash);
      if (refunds > 0) return print(flags, { refunds }, "The refund has arrived.");
    }

    let transfers = 0;
    for (const each of hands) transfers += await deliverTransfers(each, spokeRoute ? "spoke" : "hub", hash);
    if (transfers > 0) return print(flags, { transfers }, "The tokens have arrived.");
    throw new Error(
      `Transaction ${hash} ${spokeRoute ? "sent no request to Core" : "is on the hub, and sent no refund"}.`,
    );
  });
}

export function deliverCommand(): Command {
  return withBridgingFlags(new Command("deliver"))
    .description("finish a cross-chain request and its refund, or a transfer, paying the gas yourself")
    .argument(
      "<transaction>",
      "the hash of the request on its spoke, of a refund on the hub, or of a transfer",
      parseHash,
    )
    .action(deliver);
}
