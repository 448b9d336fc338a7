import { existsSync } from "node:fs";
import { Command } from "commander";
import { readVariable } from "../../relayer/config/variables.ts";
import { DEFAULT_CONFIG } from "../arguments.ts";
import { InputError } from "../failure.ts";
import { counted, type OutputFlags, print, progress, table } from "../output.ts";

interface Flags extends OutputFlags {
  config: string;
  from?: string;
  to: string;
}

async function moveData(flags: Flags): Promise<void> {
  if (/:\/\/|[=@]/.test(flags.to)) {
    throw new InputError("--to takes no URL, since others can see arguments. Name a variable that holds it.");
  }
  const { loadConfig } = await import("../../relayer/config/file.ts");
  const { DEFAULT_FOLDER, isPostgresUrl, readLocation } = await import("../../relayer/config/database.ts");
  const move = await import("../../relayer/db/move.ts");

  const read = (location: string, which: string): string => {
    try {
      return readLocation(location);
    } catch (error) {
      throw new InputError(`The ${which} cannot be used. ${(error as Error).message}.`);
    }
  };

  const config = flags.from && !existsSync(flags.config) ? undefined : await loadConfig(flags.config);
  const from = read(
    flags.from ?? config?.database ?? (readVariable("BELFRY_DATABASE_URL") || DEFAULT_FOLDER),
    "source",
  );
  if (isPostgresUrl(from) || from === "memory") {
    throw new InputError("The source is not the folder of an embedded store. Name that folder with --from.");
  }

  const inFile = /\.(json|[cm]?[jt]s)$/i.test(flags.to);
  const target = inFile
    ? ((await loadConfig(flags.to)).database ?? readVariable("BELFRY_DATABASE_URL"))
    : readVariable(flags.to);
  const url = target && read(target, "target");
  if (!url || !isPostgresUrl(url)) {
    throw new InputError(`${inFile ? "The database of" : "The variable"} ${flags.to} is not set to a postgres:// URL.`);
  }

  progress(`Copying ${from} to PostgreSQL…`);
  const tables = await move.moveData(from, url);
  const filled = Object.entries(tables).filter(([, count]) => count > 0);
  const rows = filled.reduce((sum, [, count]) => sum + count, 0);
  const next = `Point the relayer at PostgreSQL, and do not start it on ${from} again.`;
  print(flags, { rows, tables }, `${table(filled)}\n\nCopied ${counted(rows, "row")}. ${next}`);
}

export function moveDataCommand(): Command {
  return new Command("move-data")
    .description("copy the embedded store to an empty PostgreSQL")
    .requiredOption(
      "--to <variable or config>",
      "the name of an environment variable, or a config file, that holds the postgres:// URL",
    )
    .option("--from <folder>", "the embedded store (default: the config's database)")
    .option("-c, --config <path>", "the config file: .ts, .js or .json", DEFAULT_CONFIG)
    .action(moveData);
}
