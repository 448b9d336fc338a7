import type { Command } from "commander";
import { HELP } from "./commands.ts";
import { EVERY_COMMAND } from "./variables.ts";

/** As it is typed, such as `belfry channel create`. */
export function fullName(command: Command): string {
  return command.parent ? `${fullName(command.parent)} ${command.name()}` : command.name();
}

function helpText(command: Command): string {
  const { examples = [], variables } = HELP[fullName(command)] ?? {};
  const rows = Object.entries({ ...variables, ...EVERY_COMMAND });
  const width = Math.max(...rows.map(([name]) => name.length));
  const help = command.createHelp();
  help.prepareContext({ helpWidth: process.stdout.columns });
  return [
    examples.length > 1 ? "\nExamples:" : "\nExample:",
    ...examples.map((example) => `  ${example}`),
    "\nEnvironment variables, which can also be set in .env:",
    ...rows.map(([name, meaning]) => help.formatItem(name, width, meaning, help)),
    ...(command.commands.length > 0 ? ["\nEach command's --help lists the variables that it reads."] : []),
  ].join("\n");
}

/** Ends a command's `--help` with its examples and the variables that it reads. */
export function addHelp(command: Command): void {
  command.addHelpText("after", () => helpText(command));
}
