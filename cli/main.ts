#!/usr/bin/env node
import { Command } from "commander";
import { deliverCommand } from "./commands/deliver.ts";
import { devCommand } from "./commands/dev.ts";
import { relayCommand } from "./commands/relay.ts";

// Each command imports what it runs inside its action, so that no command waits for another's dependencies to load.
const program = new Command("belfry")
  .description("Cross-chain notifications for EVM chains")
  .addCommand(devCommand())
  .addCommand(relayCommand())
  .addCommand(deliverCommand());

try {
  await program.parseAsync();
} catch (error) {
  console.error(error instanceof Error && !process.env.BELFRY_DEBUG ? `error: ${error.message}` : error);
  process.exit(1);
}
