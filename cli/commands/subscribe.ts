import { Command, Option } from "commander";
import type { Address } from "viem";
import type { Client, SettingChoice } from "../../sdk/index.ts";
import { addressOf, repeated } from "../arguments.ts";
import { type ClientFlags, connectAsAccount } from "../connect.ts";
import { withChainOption, withRelayerFlag } from "../network.ts";
import { oneLine, print, progress } from "../output.ts";

interface Flags extends ClientFlags {
  via?: "gasless" | "off-chain";
  chain?: number;
  set?: string[];
}

async function choicesOf(client: Client, address: Address, edits: string[]): Promise<SettingChoice[]> {
  const { editChoices } = await import("../setting-choices.ts");
  const existing = (await client.subscriptions()).find(({ channel }) => channel.address === address);
  return editChoices((existing ?? (await client.channel(address))).settings, edits);
}

async function change(action: "subscribe" | "unsubscribe", named: string, flags: Flags): Promise<void> {
  const channel = await addressOf(named);
  await using account = await connectAsAccount(flags);
  const { client } = account;
  const name = oneLine((await client.channel(channel)).name) || channel;
  const settings = flags.set && (await choicesOf(client, channel, flags.set));
  // With a sign-in, the SDK also tells the relayer, so the change counts before its block is read.
  if (!client.token) await client.signIn();

  progress(action === "subscribe" ? "Subscribing…" : "Unsubscribing…");
  const result = await client[action](channel, { via: flags.via, chainId: flags.chain, settings });
  const how = result.via === "gasless" ? `on chain ${result.chainId} in ${result.transactionHash}` : "off chain";
  print(
    flags,
    { channel, ...result },
    `${action === "subscribe" ? "Subscribed to" : "Unsubscribed from"} ${name}, ${how}.`,
  );
}

function changeCommand(action: "subscribe" | "unsubscribe"): Command {
  const chain = new Option("--chain <chain>", "the chain of a gasless call, by id or name");
  return withChainOption(withRelayerFlag(new Command(action)), chain)
    .argument("<channel>", "the channel's address")
    .addOption(
      new Option(
        "--via <way>",
        "on chain with the relayer paying the gas, or off chain (default: gasless if the relayer pays)",
      ).choices(["gasless", "off-chain"]),
    )
    .action((channel: string, flags: Flags) => change(action, channel, flags));
}

export function subscribeCommand(): Command {
  return changeCommand("subscribe")
    .description("subscribe to a channel, at no cost")
    .option(
      "--set <number=choice>",
      "your choice for a category, such as 1=off, 2=5 or 3=10..20; may be repeated",
      repeated,
    );
}

export function unsubscribeCommand(): Command {
  return changeCommand("unsubscribe").description("end a subscription, wherever it was made");
}
