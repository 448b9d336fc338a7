import { Command } from "commander";
import { addressOf } from "../../arguments.ts";
import { CHANNEL_FLAG, type ChannelFlags, channelOf, connect } from "../../connect.ts";
import { InputError } from "../../failure.ts";
import { withRelayerFlag } from "../../network.ts";
import { print } from "../../output.ts";
import { placeView } from "../../views.ts";
import { type TransactionFlags, transact, transactionCommand } from "./transaction.ts";

function listCommand(kind: "delegates" | "aliases"): Command {
  return withRelayerFlag(new Command("list"))
    .description(`list the channel's ${kind}`)
    .option(...CHANNEL_FLAG)
    .action(async (flags: ChannelFlags) => {
      const client = await connect(flags);
      const { [kind]: places } = await client.channel(await channelOf(flags));
      print(flags, { [kind]: places }, places.map(placeView).join("\n") || `No ${kind}.`);
    });
}

function delegateCommand(name: string, method: "addDelegate" | "removeDelegate", done: string): Command {
  return transactionCommand(name)
    .argument("<address>", "the delegate")
    .action(async (named: string, flags: TransactionFlags) => {
      const delegate = await addressOf(named);
      await transact(
        flags,
        () => `${done} delegate ${delegate}`,
        (client, terms) => client[method](delegate, terms),
      );
    });
}

function aliasHalfCommand(name: string, method: "addAlias" | "removeAlias", done: (other: string) => string): Command {
  return transactionCommand(name)
    .argument(
      "<other>",
      "the alias if you sign as the channel, or the channel if you sign as the alias, as eip155:<chain id>:<address>",
    )
    .action(async (named: string, flags: TransactionFlags) => {
      const { parseCaip } = await import("../../../sdk/address.ts");
      const { chainId } = parseCaip(named);
      if (chainId === undefined) throw new InputError(`${named} names no chain. Write eip155:<chain id>:<address>.`);
      const other = { chainId, address: await addressOf(named) };
      await transact(
        flags,
        () => done(placeView(other)),
        (client, terms) => client[method](other, terms),
      );
    });
}

export function delegatesCommand(): Command {
  return new Command("delegates")
    .description("list, add and remove accounts that may send for the channel")
    .addCommand(listCommand("delegates"), { isDefault: true })
    .addCommand(delegateCommand("add", "addDelegate", "Added").description("let an account send for the channel"))
    .addCommand(
      delegateCommand("remove", "removeDelegate", "Removed").description(
        "remove a delegate, on the chain where it was added",
      ),
    );
}

export function aliasesCommand(): Command {
  const add = aliasHalfCommand(
    "add",
    "addAlias",
    (other) => `Named ${other}. The alias works once the channel and the alias have each named the other.`,
  );
  const remove = aliasHalfCommand("remove", "removeAlias", (other) => `Ended the alias with ${other}`);
  return new Command("aliases")
    .description("list, add and remove the channel's addresses on other chains")
    .addCommand(listCommand("aliases"), { isDefault: true })
    .addCommand(
      add.description(
        "add an alias; run it once with the channel's key, and once with the alias's key on the alias's chain",
      ),
    )
    .addCommand(remove.description("remove an alias, with the channel's key or the alias's"));
}
