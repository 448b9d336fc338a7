import { existsSync } from "node:fs";
import { Command } from "commander";
import type { Devnet, DevnetOptions } from "../../devnet/index.ts";
import { publishRecord } from "../../devnet/record.ts";
import { CONFIG_FILES, findConfigFile, portUpTo } from "../arguments.ts";
import { InputError } from "../failure.ts";
import { type OutputFlags, print, progress, warnOfEmptyVariables } from "../output.ts";
import { DEVNET_RECORD, readDevnet } from "../project.ts";
import { namesFor, PROFILE_NAMES, type ProfileChoice, profileChoices, providersFor } from "../rpc-profiles.ts";
import { watchForShutdown } from "../shutdown.ts";

interface DevFlags extends OutputFlags, Pick<DevnetOptions, "port" | "chainPort" | "pushPort" | "guardianPort"> {
  rpcProfile?: ProfileChoice[];
  config?: string;
}

function describe(devnet: Devnet, profiles: ProfileChoice[] = []): string {
  const { demo, chains, relayerUrl, exampleUrl, guardian, pushService } = devnet;
  const places = [
    ["Relayer and page", relayerUrl],
    ["Example dApp", exampleUrl],
    ["Messages", devnet.standIns.url],
    ...chains.map((chain) => [
      `Chain ${chain.chainId} (${"core" in chain ? "hub" : "spoke"})`,
      `${chain.rpc}  ${namesFor(chain.chainId, profiles).join(", ")}`.trim(),
    ]),
    ["Wormhole guardian", guardian.url],
    ["Push service", pushService.url],
    ["Demo channel", demo.channel],
    ["Addresses", DEVNET_RECORD],
  ];
  return [
    `\nA contract on chain ${demo.sender.chainId} sent a notification, and the subscriber's device decrypted it:\n`,
    `  ${demo.notification.title}`,
    `  ${demo.notification.body}\n`,
    ...places.map(([label = "", place]) => `${label.padEnd(21)}${place}`),
    "\nBelfry is ready. Press Ctrl-C to stop.",
  ].join("\n");
}

/** A mistake in the config leaves the devnet as it was, since stopping it would wipe its chains. */
async function applyConfig(devnet: Devnet, path: string | undefined): Promise<void> {
  const { loadDevProject } = await import("../dev-project.ts");
  try {
    const project = path ? await loadDevProject(path) : undefined;
    await devnet.reload(project?.additions);
    const notes = project?.notes.length ? project.notes : ["No channels or triggers"];
    progress([path ? `Loaded ${path}:` : "The config is gone:", ...notes].join("\n  "));
  } catch (error) {
    progress(`Could not load ${path}. Fix it and save it, and the devnet loads it again.\n${(error as Error).message}`);
  }
  warnOfEmptyVariables();
}

export function devCommand(): Command {
  return new Command("dev")
    .description("run the devnet: three local chains, the contracts, a relayer, a Wormhole guardian and a push service")
    .option("-c, --config <path>", "the config whose channels and triggers it runs (default: this folder's, if any)")
    .option("--port <port>", "port of the relayer and its page", portUpTo(65535), 4000)
    .option("--chain-port <port>", "port of the hub; the spokes take the next two", portUpTo(65533), 8545)
    .option("--push-port <port>", "port of the push service; 0 picks a free one", portUpTo(65535), 0)
    .option("--guardian-port <port>", "port of the Wormhole guardian; 0 picks a free one", portUpTo(65535), 0)
    .option(
      "--rpc-profile <[chainId=]names>",
      `give every chain, or one, the limits of an RPC provider: ${PROFILE_NAMES}. Join names with commas, or repeat it`,
      profileChoices,
    )
    .action(async ({ json, rpcProfile, config, ...ports }: DevFlags) => {
      if (config && !existsSync(config)) {
        const { noConfigAt } = await import("../../relayer/config/file.ts");
        throw new InputError(noConfigAt(config));
      }
      const { signal, requested } = watchForShutdown();
      const providers = rpcProfile && (await providersFor(rpcProfile));
      const { startDevnet } = await import("../../devnet/index.ts");

      await using running = new AsyncDisposableStack();
      try {
        const devnet = await startDevnet({ ...ports, providers, signal, onProgress: (step) => progress(`${step}…`) });
        running.defer(devnet.stop);
        const { watchFiles } = await import("../dev-project.ts");
        const apply = (): Promise<void> => applyConfig(devnet, config ?? findConfigFile());
        const watching = running.use(watchFiles(config ? [config] : CONFIG_FILES, apply));
        if (config ?? findConfigFile()) await watching.run();
        running.defer((await publishRecord(DEVNET_RECORD, devnet)).stop);
        print({ json }, { status: "ready", ...(await readDevnet()) }, describe(devnet, rpcProfile));
      } catch (error) {
        if (error !== signal.reason) throw error;
      }
      await requested;
    });
}
