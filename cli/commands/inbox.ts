import { Command, Option } from "commander";
import type { Address } from "viem";
import type { Box, Client } from "../../sdk/index.ts";
import { addressOf, wholeNumber } from "../arguments.ts";
import { type ChannelFlags, connectAsAccount } from "../connect.ts";
import { withRelayerFlag } from "../network.ts";
import { print, progress, warnOfEmptyVariables } from "../output.ts";
import { watchForShutdown } from "../shutdown.ts";
import { notificationView } from "../views.ts";

interface Flags extends ChannelFlags {
  spam?: boolean;
  unread?: boolean;
  limit?: number;
  cursor?: string;
  markRead?: boolean;
  follow?: boolean;
}

interface Filter {
  box: Box;
  channel: Address | undefined;
}

async function list(client: Client, filter: Filter, flags: Flags): Promise<void> {
  const page = await client.inbox({ ...filter, unread: flags.unread, limit: flags.limit, cursor: flags.cursor });
  print(flags, page, page.notifications.map(notificationView).join("\n\n") || "No notifications.");
  if (page.next && !flags.json) progress(`\nFor older ones, add --cursor ${page.next}`);
  if (flags.markRead && page.notifications.length > 0) await client.markRead(page.notifications.map(({ id }) => id));
}

async function follow(client: Client, { box, channel }: Filter, flags: Flags): Promise<void> {
  // The stream tries again for ever, and would say nothing of a mistaken URL.
  await client.signIn();
  warnOfEmptyVariables();
  for await (const event of client.stream({ cursor: flags.cursor, signal: watchForShutdown().signal })) {
    if (event.type === "ready") {
      progress("Waiting for notifications. Press Ctrl-C to stop.");
    } else if (event.type === "withdrawn") {
      print(flags, event, `Notification ${event.id} was withdrawn.\n`);
    } else if (event.box === box && (!channel || event.notification.channel === channel)) {
      print(flags, event, `${notificationView(event.notification)}\n`);
      if (flags.markRead) await client.markRead([event.notification.id]);
    }
  }
}

export function inboxCommand(): Command {
  return withRelayerFlag(new Command("inbox"))
    .description("read your notifications, newest first")
    .option("--spam", "read the spam box: notifications from channels that you do not subscribe to")
    .option("--channel <address>", "only this channel's notifications")
    .option("--unread", "only unread ones, which are marked *")
    .option("--limit <count>", "how many to show", wholeNumber(1))
    .option("--cursor <cursor>", "continue from an earlier page, or with --follow from an event")
    .option("--mark-read", "mark those shown as read")
    .addOption(new Option("-f, --follow", "show new ones as they arrive").conflicts(["limit", "unread"]))
    .action(async (flags: Flags) => {
      const channel = flags.channel === undefined ? undefined : await addressOf(flags.channel);
      await using account = await connectAsAccount(flags);
      await (flags.follow ? follow : list)(account.client, { box: flags.spam ? "spam" : "inbox", channel }, flags);
    });
}
