import { Command } from "commander";
import { keysCommand } from "./keys.ts";
import { lifeCycleCommands } from "./life-cycle.ts";
import { aliasesCommand, delegatesCommand } from "./senders.ts";

export function channelCommand(): Command {
  const channel = new Command("channel").description("create and manage a channel");
  for (const command of [...lifeCycleCommands(), delegatesCommand(), aliasesCommand(), keysCommand()])
    channel.addCommand(command);
  return channel;
}
