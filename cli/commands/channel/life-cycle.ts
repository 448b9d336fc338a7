import { Command } from "commander";
import type { ChannelProfile } from "../../../sdk/index.ts";
import { moment } from "../../arguments.ts";
import { type ClientFlags, channelOf, connect } from "../../connect.ts";
import { InputError } from "../../failure.ts";
import { withRelayerFlag } from "../../network.ts";
import { counted, print } from "../../output.ts";
import { channelView } from "../../views.ts";
import { paymentCommand, type TransactionFlags, transact, transactionCommand } from "./transaction.ts";

function withProfileFlags(command: Command): Command {
  return command
    .option("--info <text>", "what the channel is for")
    .option("--url <url>", "the channel's website")
    .option("--icon <url>", "the channel's icon: an http(s), ipfs: or data: URL");
}

function create(flags: TransactionFlags & ChannelProfile & { expiresAt?: number }): Promise<void> {
  const { name, info, url, icon } = flags;
  const expiresAt = flags.expiresAt === undefined ? undefined : new Date(flags.expiresAt * 1000);
  return transact(
    flags,
    (channel) => `Created channel ${channel}`,
    (client, terms) => client.createChannel({ name, info, url, icon }, { ...terms, expiresAt }),
  );
}

function update(flags: TransactionFlags & Partial<ChannelProfile>): Promise<void> {
  return transact(
    flags,
    (channel) => `Updated channel ${channel}`,
    async (client, terms, channel) => {
      // Core replaces the whole profile, so what is not named is carried over.
      const present = await client.channel(channel);
      if (present.profileError && flags.name === undefined) {
        throw new InputError(
          `The channel's current profile cannot be read (${present.profileError}). Give --name and every other field that you want to keep.`,
        );
      }
      const { name = present.name, info = present.info, url = present.url, icon = present.icon } = flags;
      const profile = { name, info, url, icon, tags: present.tags };
      if (
        (["name", "info", "url", "icon"] as const).every((field) => (profile[field] ?? "") === (present[field] ?? ""))
      ) {
        throw new InputError("That would change nothing, and cost a fee. Give a new --name, --info, --url or --icon.");
      }
      return client.updateChannel(profile, terms);
    },
  );
}

async function setSettings(path: string, flags: TransactionFlags): Promise<void> {
  const { readSettingsFile } = await import("../../settings-file.ts");
  const settings = readSettingsFile(path);
  await transact(
    flags,
    (channel) => `Channel ${channel} has ${counted(settings.length, "setting")}`,
    (client, terms) => client.setChannelSettings(settings, terms),
  );
}

async function show(named: string | undefined, flags: ClientFlags): Promise<void> {
  const client = await connect(flags);
  const channel = await client.channel(await channelOf({ ...flags, channel: named }));
  print(flags, channel, channelView(channel));
}

export function lifeCycleCommands(): Command[] {
  return [
    withProfileFlags(paymentCommand("create").requiredOption("--name <text>", "the channel's name"))
      .description("create a channel on Core for your account, from the hub or a spoke; it costs PUSH")
      .option("--expires-at <time>", "when the channel expires, such as 2030-01-31T09:00Z or +30d", moment)
      .action(create),
    withRelayerFlag(new Command("show"))
      .description("show a channel, with its settings, delegates and aliases")
      .argument("[channel]", "its address (default: BELFRY_CHANNEL, your own, or the config's only one)")
      .action(show),
    withProfileFlags(paymentCommand("update").option("--name <text>", "the channel's name"))
      .description("change the channel's name, description, website or icon")
      .action(update),
    paymentCommand("settings")
      .description("replace the categories that subscribers choose from")
      .argument("<file>", "a JSON file that lists the categories")
      .action(setSettings),
    transactionCommand("deactivate")
      .description("stop the channel, and take back its deposit")
      .action((flags: TransactionFlags) =>
        transact(
          flags,
          (channel) => `Deactivated channel ${channel}`,
          (client, terms) => client.deactivateChannel(terms),
        ),
      ),
    paymentCommand("reactivate")
      .description("start a deactivated channel again")
      .action((flags: TransactionFlags) =>
        transact(
          flags,
          (channel) => `Reactivated channel ${channel}`,
          (client, terms) => client.reactivateChannel(terms),
        ),
      ),
  ];
}
