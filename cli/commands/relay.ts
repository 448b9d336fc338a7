import { Command } from "commander";
import { DEFAULT_CONFIG } from "../arguments.ts";
import { type OutputFlags, printJson } from "../output.ts";
import { watchForShutdown } from "../shutdown.ts";

export function relayCommand(): Command {
  return new Command("relay")
    .description("run a relayer")
    .option("-c, --config <path>", "the config file: .ts, .js or .json", DEFAULT_CONFIG)
    .action(async (options: OutputFlags & { config: string }) => {
      const shutdown = watchForShutdown();
      const { loadConfig } = await import("../../relayer/config-file.ts");
      const config = await loadConfig(options.config);

      const { startRelayer } = await import("../../relayer/relayer.ts");
      const relayer = await startRelayer(config);
      // Standard output is kept for the JSON log.
      console.error(`Belfry is relaying at ${relayer.url}`);
      if (options.json) printJson({ url: relayer.url });

      await shutdown.requested;
      await relayer.stop();
    });
}
