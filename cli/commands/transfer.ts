import { Command, Option } from "commander";
import { addressOf, decimal } from "../arguments.ts";
import { type BridgingFlags, bridging, withBridgingFlags } from "../bridging.ts";
import { InputError } from "../failure.ts";
import { withChainOption } from "../network.ts";
import { print, progress } from "../output.ts";
import { lacksPush, withPushSource } from "../push-source.ts";

interface Flags extends BridgingFlags {
  from: number;
  to: number;
  recipient?: string;
}

async function transfer(push: string, flags: Flags): Promise<void> {
  const { parseEther, zeroAddress } = await import("viem");
  const { deliverTransfers, sendTransfer } = await import("../../relayer/bridge/transfers.ts");
  const named = flags.recipient === undefined ? undefined : await addressOf(flags.recipient);
  if (named === zeroAddress) throw new InputError("The recipient cannot be the zero address.");

  await bridging(flags, async ({ chains, routes, hand: unrouted }) => {
    const hub = chains.find(({ core }) => core)?.chainId;
    const from = flags.from === hub ? "hub" : "spoke";
    const route = routes.get(from === "hub" ? flags.to : flags.from);
    if (!route || (from === "spoke" && flags.to !== hub)) {
      const spokes = [...routes.keys()].join(", ") || "there is none";
      throw new InputError(
        `PUSH moves between the hub (${hub}) and a spoke (${spokes}), not from ${flags.from} to ${flags.to}.`,
      );
    }

    const hand = { ...unrouted, route };
    const recipient = named ?? hand.account.address;
    const amount = parseEther(push);
    const transactionHash = await sendTransfer(hand, { from, recipient, amount }).catch(async (error: unknown) => {
      throw lacksPush(error) ? await withPushSource(error, flags.from, chains) : error;
    });
    progress(`If this stops before the tokens arrive, finish with: belfry deliver ${transactionHash}`);
    if ((await deliverTransfers(hand, from, transactionHash)) === 0) {
      throw new Error(
        `The transfer went to an NTT manager that chain ${flags.to} does not use now. Tell the contracts' owner.`,
      );
    }
    const result = { transactionHash, recipient, amount: String(amount), chainId: flags.to };
    print(flags, result, `${push} PUSH have reached ${recipient} on chain ${flags.to}.`);
  });
}

export function transferCommand(): Command {
  const from = new Option("--from <chain>", "the chain that has the tokens, by id or name").makeOptionMandatory();
  const to = new Option("--to <chain>", "the chain that gets them").makeOptionMandatory();
  return [from, to]
    .reduce(withChainOption, withBridgingFlags(new Command("transfer")))
    .description("move PUSH between the hub and a spoke, paying the gas on both")
    .argument("<amount>", "how much PUSH to move", decimal)
    .option("--recipient <address>", "the account that gets the tokens (default: your own account)")
    .action(transfer);
}
