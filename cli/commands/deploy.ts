import { Command } from "commander";
import type { AnyCommand } from "../../scripts/deployment/commands/execute.ts";
import {
  COMMANDS,
  CONFIRMATIONS,
  type CommandName,
  KIND,
  PROXY_NAMES,
} from "../../scripts/deployment/commands/options.ts";
import { repeated, wholeNumber } from "../arguments.ts";
import type { DeployFlags } from "../deploying/host.ts";
import { print } from "../output.ts";

const flagOf = (name: string): string => `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

async function run(name: CommandName, command: Command): Promise<void> {
  const commands = await import("../../scripts/deployment/commands/index.ts");
  const { withHost } = await import("../deploying/host.ts");
  const flags = command.opts<DeployFlags>();
  const positional = command.registeredArguments.map((argument, index) => [
    argument.name(),
    command.processedArgs[index],
  ]);
  const args = { ...flags, ...Object.fromEntries(positional) };

  const outcome = await withHost(flags, (host) => (commands[name] as AnyCommand)(host, args));
  const { dryRun, costs, records, proposals } = outcome;
  const result = JSON.stringify({ dryRun, costs, records, proposals }, (_, value) =>
    typeof value === "bigint" ? String(value) : value,
  );
  print(flags, JSON.parse(result), commands.describeOutcome(outcome));
}

function commandFor(name: CommandName): Command {
  const { description, options, flags } = COMMANDS[name];
  const command = new Command(name)
    .description(description)
    .option("--network <name>", "a name such as base or base-sepolia, or a chain id (default: the chain of --rpc)")
    .option(
      "--rpc <[network=]url>",
      "a node (default: <NETWORK>_RPC_URL, BELFRY_RPC_<chain id>, or the config's)",
      repeated,
    );
  for (const [option, [value, meaning]] of Object.entries(options))
    command.option(`${flagOf(option)} <${value}>`, meaning);
  command.option("--confirmations <blocks>", CONFIRMATIONS, wholeNumber(1), 1);
  for (const [flag, meaning] of Object.entries(flags)) command.option(flagOf(flag), meaning);
  return command.option("-y, --yes", "on a terminal, send without asking").action(() => run(name, command));
}

export const deployCommand = (): Command => commandFor("deploy").argument("<kind>", KIND);
export const bridgeCommand = (): Command => commandFor("bridge");
export const connectCommand = (): Command => commandFor("connect");
export const upgradeCommand = (): Command =>
  commandFor("upgrade")
    .argument("[proxies...]", PROXY_NAMES)
    .option("--allow-older", "go back to an implementation that is older than the live one", false);
