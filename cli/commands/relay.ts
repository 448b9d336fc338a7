import { Command, Option } from "commander";
import { ROLES } from "../../relayer/config/roles.ts";
import { DEFAULT_CONFIG, portUpTo } from "../arguments.ts";
import { type OutputFlags, printJson } from "../output.ts";
import { watchForShutdown } from "../shutdown.ts";

export function relayCommand(): Command {
  return new Command("relay")
    .description("run a relayer")
    .option("-c, --config <path>", "the config file: .ts, .js or .json", DEFAULT_CONFIG)
    .addOption(
      new Option("--role <roles...>", "do only these jobs, beside other processes on one PostgreSQL").choices(ROLES),
    )
    .option("--port <port>", "listen here instead of on the config's port", portUpTo(65535))
    .action(async (options: OutputFlags & { config: string; role?: (typeof ROLES)[number][]; port?: number }) => {
      const shutdown = watchForShutdown();
      const { loadConfig } = await import("../../relayer/config/file.ts");
      const config = await loadConfig(options.config);

      const { startRelayer } = await import("../../relayer/app/relayer.ts");
      const relayer = await startRelayer({
        ...config,
        roles: options.role ?? config.roles,
        port: options.port ?? config.port,
      });
      // Standard output is kept for the JSON log.
      console.error(`Belfry is relaying at ${relayer.url}`);
      if (options.json) printJson({ url: relayer.url });

      await shutdown.requested;
      await relayer.stop();
    });
}
