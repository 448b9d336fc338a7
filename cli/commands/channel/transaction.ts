import { Command, Option } from "commander";
import type { Address, Hash } from "viem";
import type { Client, Progress } from "../../../sdk/index.ts";
import { decimal } from "../../arguments.ts";
import { type ClientFlags, connectAsAccount } from "../../connect.ts";
import { withChainOption, withNetworkFlags } from "../../network.ts";
import { print, progress } from "../../output.ts";
import { lacksPush, withPushSource } from "../../push-source.ts";

export interface TransactionFlags extends ClientFlags {
  chain?: number;
  amount?: string;
}

interface Terms {
  chainId: number | undefined;
  amount: bigint | undefined;
  onProgress(progress: Progress): void;
}

function showProgress(step: Progress): void {
  const awaited = step.step === "bridging" && step.request.waitingFor;
  progress(awaited ? `Waiting for: ${awaited}` : `${step.message}…`);
}

/** A command that sends a transaction from `BELFRY_PRIVATE_KEY`. */
export function transactionCommand(name: string): Command {
  const chain = new Option("--chain <chain>", "the chain to send from, by id or name (default: the hub)");
  return withChainOption(withNetworkFlags(new Command(name)), chain);
}

/** The same, for one that costs PUSH. */
export function paymentCommand(name: string): Command {
  return transactionCommand(name).option("--amount <push>", "the PUSH to pay (default: the minimum)", decimal);
}

/** Makes a change on chain, tells each step, and prints the receipt after the words of `done`. */
export async function transact(
  flags: TransactionFlags,
  done: (address: Address) => string,
  change: (client: Client, terms: Terms, address: Address) => Promise<{ chainId: number; transactionHash: Hash }>,
): Promise<void> {
  const { parseEther } = await import("viem");
  await using account = await connectAsAccount(flags);
  const terms: Terms = {
    chainId: flags.chain,
    amount: flags.amount === undefined ? undefined : parseEther(flags.amount),
    onProgress: showProgress,
  };
  const receipt = await change(account.client, terms, account.address).catch(async (error: unknown) => {
    throw lacksPush(error) ? await withPushSource(error, flags.chain, (await account.client.config()).chains) : error;
  });
  print(flags, receipt, `${done(account.address)}\nTransaction ${receipt.transactionHash} on chain ${receipt.chainId}`);
}
