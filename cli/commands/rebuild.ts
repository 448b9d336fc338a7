import { Command } from "commander";
import { DEFAULT_CONFIG, wholeNumber } from "../arguments.ts";
import { chainIdOf } from "../chain-names.ts";
import { InputError } from "../failure.ts";
import { type OutputFlags, print } from "../output.ts";

export function rebuildCommand(): Command {
  return new Command("rebuild")
    .description("make the relayer read a chain again, after a reorg that was too deep to undo")
    .argument("<chain>", "the chain that has halted, by id or name")
    .option("-c, --config <path>", "the config file: .ts, .js or .json", DEFAULT_CONFIG)
    .option("--from-block <number>", "go back at least to this block", wholeNumber(0))
    .action(async (named: string, options: OutputFlags & { config: string; fromBlock?: number }) => {
      const { loadConfig } = await import("../../relayer/config/file.ts");
      const { parseConfig } = await import("../../relayer/config/config.ts");
      const config = parseConfig(await loadConfig(options.config));
      const chainId = await chainIdOf(named, config.chains);
      const chain = config.chains.find((candidate) => candidate.chainId === chainId);
      if (!chain) {
        const ids = config.chains.map((other) => other.chainId).join(", ");
        throw new InputError(`${options.config} has no chain ${chainId}. Name one of these: ${ids}.`);
      }
      if (config.database === "memory") {
        throw new InputError("This relayer keeps its data in memory. Restart it, and it reads every chain again.");
      }

      const { rebuildChain } = await import("../../relayer/app/rebuild.ts");
      const rewound = await rebuildChain(config, chain, options.fromBlock);
      const lines = rewound.map(
        ({ follower, was, fromBlock }) =>
          `${follower}: was at block ${was}, and reads again from ${fromBlock === null ? "its start" : `block ${fromBlock}`}.`,
      );
      const verdict =
        rewound.length > 0
          ? `Chain ${chainId} is rewound. A running relayer resumes by itself. Start one that is stopped.`
          : `Every block that the relayer read is still on chain ${chainId}. Nothing was changed.`;
      print(options, { chainId, rewound }, [...lines, verdict].join("\n"));
    });
}
