import { Command } from "commander";
import type { Address } from "viem";
import { readVariable } from "../../../relayer/config/variables.ts";
import type { Channel } from "../../../sdk/index.ts";
import { wholeNumber } from "../../arguments.ts";
import {
  CHANNEL_FLAG,
  type ChannelFlags,
  channelOf,
  connect,
  connectAsAccount,
  connectAsOperator,
} from "../../connect.ts";
import { InputError } from "../../failure.ts";
import { withRelayerFlag } from "../../network.ts";
import { counted, print, progress, table } from "../../output.ts";

interface Flags extends ChannelFlags {
  limit?: number;
}

type Page<Item> = { items: Item[]; next: string | null };

/** Reads pages of at most `pageSize` to the end, or until it has `limit` items. */
async function readAll<Item>(
  { pageSize, limit = Number.POSITIVE_INFINITY }: { pageSize: number; limit?: number },
  read: (page: { limit: number; cursor: string | null }) => Promise<Page<Item>>,
): Promise<Page<Item>> {
  const all: Page<Item> = { items: [], next: null };
  do {
    const { items, next } = await read({ limit: Math.min(pageSize, limit - all.items.length), cursor: all.next });
    all.items.push(...items);
    all.next = next;
  } while (all.next && all.items.length < limit);
  return all;
}

async function list(query: string | undefined, flags: Flags): Promise<void> {
  const client = await connect(flags);
  const { items: channels, next } = await readAll<Channel>({ pageSize: 100, limit: flags.limit }, async (page) => {
    const { channels: items, next } = await client.channels({ ...page, query });
    return { items, next };
  });
  const rows = channels.map(({ address, subscribers, name }) => [address, subscribers, name]);
  const text = rows.length > 0 ? table([["Address", "Subscribers", "Name"], ...rows]) : "No active channels.";
  print(flags, { channels, next }, text);
}

async function subscribers(named: string | undefined, flags: Flags): Promise<void> {
  const operator = await connectAsOperator(flags);
  const hasKey = Boolean(readVariable("BELFRY_PRIVATE_KEY"));
  if (!hasKey && !operator) {
    throw new InputError(
      "Set BELFRY_PRIVATE_KEY to the owner's key, or run this in the folder that has the relayer's config and VAPID key.",
    );
  }
  await using owner = operator && !hasKey ? operator : await connectAsAccount(flags);
  const channel = await channelOf({ ...flags, channel: named ?? flags.channel });
  const { items, next } = await readAll<Address>({ pageSize: 1000, limit: flags.limit }, async (page) => {
    const { subscribers: items, next } = await owner.client.subscribers(channel, page);
    return { items, next };
  });
  // Standard output holds only addresses, which `belfry send --to-file` can read.
  if (flags.json || items.length > 0) print(flags, { subscribers: items, next }, items.join("\n"));
  if (!flags.json) progress(`${counted(items.length, "subscriber")}${next ? ", and there are more" : ""}.`);
}

export function listCommands(): Command[] {
  const command = (name: string): Command =>
    withRelayerFlag(new Command(name)).option("--limit <count>", "show no more than this many", wholeNumber(1));
  return [
    command("list")
      .description("list the relayer's active channels, most subscribers first")
      .argument("[query]", "words to look for in their names and descriptions")
      .action(list),
    command("subscribers")
      .description("list a channel's subscribers, as its owner or the operator")
      .argument("[channel]", "the channel's address, in place of --channel")
      .option(...CHANNEL_FLAG)
      .action(subscribers),
  ];
}
