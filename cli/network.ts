import { type Command, InvalidArgumentError, type Option } from "commander";
import type { PublicClient } from "viem";
import { readVariable } from "../relayer/config/variables.ts";
import type { ChainInfo } from "../sdk/api-types.ts";
import type { Client } from "../sdk/client.ts";
import { findConfigFile } from "./arguments.ts";
import { chainIdFor } from "./chain-names.ts";
import { findRelayer, projectIfReadable, type RelayerFlags } from "./find-relayer.ts";
import { readDevnet } from "./project.ts";

export interface NetworkFlags extends RelayerFlags {
  rpc?: Record<number, string>;
}

export interface NetworkChain extends ChainInfo {
  /** Throws when it is used, if no RPC URL is known for the chain. */
  client: PublicClient;
}

interface Network {
  /** The hub first, if there is one. */
  chains: NetworkChain[];
  /** Those that the config or the devnet names. */
  guardianUrls: string[];
  /** Absent when the chains came from a config file. */
  relayer?: Client;
}

function addRpc(text: string, earlier: Record<string, string> | undefined): Record<string, string> {
  const [, chain = "", url] = /^([^=:]+)=(https?:\/\/.+)$/.exec(text) ?? [];
  if (!url) throw new InvalidArgumentError("Write it as <chain's id or name>=<http(s) URL>.");
  return { ...earlier, [chain]: url };
}

export function withRelayerFlag(command: Command): Command {
  return command
    .option("--relayer <url>", "the relayer (default: BELFRY_RELAYER_URL, or that of this folder's devnet or config)")
    .option("-c, --config <path>", "the relayer's config file, if it is not the one in this folder");
}

/** The action gets the nodes by chain id, those of the config included. */
export function withRpcFlag(command: Command): Command {
  return command
    .option("--rpc <chain=url>", "a chain's node, such as base=https://…; may be repeated", addRpc)
    .hook("preAction", async () => {
      const flags = command.opts<RelayerFlags & { rpc?: Record<string, string> }>();
      const rpc: Record<number, string> = {};
      const devnet = flags.config ? undefined : await readDevnet();
      for (const chain of (await projectIfReadable(flags))?.chains ?? []) {
        if (chain.rpc && !devnet?.chains.some(({ chainId }) => chainId === chain.chainId))
          rpc[chain.chainId] = chain.rpc;
      }
      for (const [chain, url] of Object.entries(flags.rpc ?? {})) rpc[await chainIdFor(chain, flags)] = url;
      command.setOptionValue("rpc", rpc);
    });
}

/** Adds an option that takes a chain's id or name. The action gets the id. */
export function withChainOption(command: Command, option: Option): Command {
  return command.addOption(option).hook("preAction", async () => {
    const name = option.attributeName();
    const text: string | undefined = command.getOptionValue(name);
    if (text !== undefined) command.setOptionValue(name, await chainIdFor(text, command.opts()));
  });
}

/** Adds the flags of a command that can do without a relayer, given its config. */
export function withNetworkFlags(command: Command): Command {
  return withRpcFlag(withRelayerFlag(command));
}

async function describeNetwork(flags: NetworkFlags): Promise<Omit<Network, "chains"> & { chains: ChainInfo[] }> {
  const devnet = await readDevnet();
  const path =
    flags.config ?? (flags.relayer || readVariable("BELFRY_RELAYER_URL") || devnet ? undefined : findConfigFile());
  if (path) {
    const { loadConfig } = await import("../relayer/config/file.ts");
    const { parseChains } = await import("../relayer/config/config.ts");
    const config = await loadConfig(path);
    const chains = parseChains(config).map(({ name, rpc, ...chain }) => ({
      ...chain,
      sponsored: false,
      name: name ?? `Chain ${chain.chainId}`,
      rpc: rpc.find((url) => url.startsWith("http")),
    }));
    return { chains, guardianUrls: config.bridge?.guardianUrls ?? [] };
  }
  const { createClient } = await import("../sdk/client.ts");
  const { url } = await findRelayer(flags);
  const relayer = createClient({ url });
  const { chains } = await relayer.config();
  return { relayer, chains, guardianUrls: devnet?.relayer === url ? [devnet.guardian] : [] };
}

/** The chains of the deployment that the flags name, each with a client. */
export async function openNetwork(flags: NetworkFlags): Promise<Network> {
  const { createPublicClient, custom, http } = await import("viem");
  const { chains, ...rest } = await describeNetwork(flags);

  const connect = ({ chainId, rpc }: ChainInfo): PublicClient => {
    const url = flags.rpc?.[chainId] ?? rpc;
    const request = (): Promise<never> =>
      Promise.reject(new Error(`No node is known for chain ${chainId}. Name one with --rpc ${chainId}=<url>.`));
    const transport = url ? http(url) : custom({ request }, { retryCount: 0 });
    return createPublicClient({ transport, pollingInterval: 250, cacheTime: 0, ccipRead: false });
  };
  return { chains: chains.map((chain) => ({ ...chain, client: connect(chain) })), ...rest };
}
