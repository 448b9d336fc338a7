import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { mock } from "node:test";
import { type Argument, Command, type Option } from "commander";
import { networks } from "../../../scripts/networks.ts";
import { tasks } from "../../../scripts/tasks/index.ts";
import { ROOT } from "../releases.ts";
import { type Names, REQUIRED } from "./compare.ts";

const when = (condition: unknown, trait: string): string[] => (condition ? [trait] : []);

function valueTraits({ argChoices, variadic }: Argument | Option): string[] {
  return [...(argChoices?.map((choice) => `takes "${choice}"`) ?? ["takes string"]), ...when(variadic, "many")];
}

function namesOf(command: Command, name: string): [string, string[]][] {
  return [
    [name, command.aliases()],
    ...command.registeredArguments.map((argument, index) => [
      `${name} argument-${index + 1}`,
      [...valueTraits(argument), ...when(argument.required, REQUIRED)],
    ]),
    ...command.options.map((option) => [
      `${name} ${option.long}`,
      [
        ...when(option.short, option.short),
        ...(option.required || option.optional ? valueTraits(option) : []),
        ...when(!option.required, "stands alone"),
        ...when(option.mandatory && option.defaultValue === undefined, REQUIRED),
      ],
    ]),
    ...command.commands.flatMap((inner) => namesOf(inner, `${name} ${inner.name()}`)),
  ];
}

/** The `belfry` command's subcommands, arguments and flags. */
export async function commandNames(): Promise<Names> {
  const parse = mock.method(Command.prototype, "parseAsync", async () => {});
  await import("../../../cli/main.ts").finally(() => parse.mock.restore());
  return Object.fromEntries(namesOf(parse.mock.calls[0].this, "belfry"));
}

/** Hardhat's tasks with their arguments and flags, and the networks that they run on. */
export function taskNames(): Names {
  const names: Names = {};
  for (const { id, positionalArguments, options } of tasks) {
    const task = `hardhat ${id.join(" ")}`;
    names[task] = [];
    for (const [index, { type, isVariadic, defaultValue }] of positionalArguments.entries()) {
      const traits = [type, ...when(isVariadic, "many"), ...when(defaultValue === undefined, REQUIRED)];
      names[`${task} argument-${index + 1}`] = traits;
    }
    for (const { name, type } of Object.values(options)) {
      const flag = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
      names[`${task} --${flag}`] = [type.replace("_WITHOUT_DEFAULT", "")];
    }
  }
  for (const [name, { chainId }] of Object.entries(networks)) {
    names[`hardhat --network ${name}`] = when(chainId, `chain ${chainId}`);
  }
  return names;
}

/** `env.BELFRY_X`, or the name as a whole string. A name inside a message is not a use. */
const USE = /(?:\benv\.|")(BELFRY_[A-Z_]*[A-Z])(?:(?<="\w+)"|(?<!"\w+)\b)/g;

/** The environment variables that the relayer, the command and the deploy tasks read. */
export async function variableNames(): Promise<Names> {
  const sources = globSync("{cli,relayer}/**/*.ts", { cwd: ROOT }).map((file) =>
    readFileSync(join(ROOT, file), "utf8"),
  );
  const found = sources.flatMap((source) => [...source.matchAll(USE)].map(([, name]) => name));

  const { default: hardhat } = await import("../../../hardhat.config.ts");
  JSON.stringify([hardhat.networks, hardhat.verify], (_, value) => {
    if (value?._type === "ConfigurationVariable") found.push(value.name);
    return value;
  });
  return Object.fromEntries(found.sort().map((name) => [name, []]));
}
