import { Command, Option } from "commander";
import { ROLES } from "../../relayer/config/roles.ts";
import { DEFAULT_CONFIG, portUpTo } from "../arguments.ts";
import { InputError } from "../failure.ts";
import { type OutputFlags, printJson, progress, warnOfEmptyVariables } from "../output.ts";
import { watchForShutdown } from "../shutdown.ts";
import { allowSomeGrowth } from "../v8.ts";

interface Flags extends OutputFlags {
  config: string;
  role?: (typeof ROLES)[number][];
  host?: string;
  port?: number;
}

async function relay(flags: Flags): Promise<void> {
  const shutdown = watchForShutdown();
  const { parseHost } = await import("../../relayer/config/environment.ts");
  const host = flags.host === undefined ? undefined : parseHost(flags.host);
  if (flags.host !== undefined && !host) {
    throw new InputError(`--host takes a name or an IP address, such as 0.0.0.0, not "${flags.host}".`);
  }
  const { loadConfig } = await import("../../relayer/config/file.ts");
  const config = await loadConfig(flags.config);
  const settings = {
    ...config,
    roles: flags.role ?? config.roles,
    host: host ?? config.host,
    port: flags.port ?? config.port,
  };

  const { startRelayer } = await import("../../relayer/app/relayer.ts");
  allowSomeGrowth();
  do {
    const relayer = await startRelayer(settings);
    warnOfEmptyVariables();
    // Standard output is kept for the JSON log.
    progress(`Belfry is relaying at ${relayer.url}`);
    if (flags.json) printJson({ url: relayer.url });

    await Promise.race([shutdown.requested, relayer.displaced]);
    if (shutdown.signal.aborted) return relayer.stop();
    progress(
      "Stopped for a newer Belfry to migrate the database. Nothing is lost. If the migration fails, this relayer starts again.",
    );
  } while (!shutdown.signal.aborted);
}

export function relayCommand(): Command {
  return new Command("relay")
    .description("run a relayer")
    .option("-c, --config <path>", "the config file: .ts, .js or .json", DEFAULT_CONFIG)
    .addOption(
      new Option(
        "--role <roles...>",
        "run only these roles; other processes on the same PostgreSQL must run the rest",
      ).choices(ROLES),
    )
    .option("--host <host>", "the address to listen on (default: BELFRY_HOST, or the config's)")
    .option("--port <port>", "the port to listen on (default: BELFRY_PORT, or the config's)", portUpTo(65535))
    .action(relay);
}
