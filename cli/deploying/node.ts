import { createClient, http } from "viem";
import { getChainId } from "viem/actions";
import { readVariable } from "../../relayer/config/variables.ts";
import { CHAIN_IDS, networkOf, rpcVariableOf } from "../../scripts/deployment/networks.ts";
import type { Run } from "../../scripts/deployment/run.ts";
import { chainIdOf } from "../chain-names.ts";
import { InputError } from "../failure.ts";
import { projectIfReadable } from "../find-relayer.ts";

export interface NodeFlags {
  network?: string;
  hub?: string;
  rpc?: string[];
}

interface Network {
  name: string;
  /** Unknown for a name of the user's own. */
  chainId?: number;
}

const isHttp = (url: unknown): url is string =>
  typeof url === "string" && /^https?:\/\//.test(url) && URL.canParse(url);

function networkWithId(chainId: number): Network {
  return { name: networkOf(chainId) ?? `chain-${chainId}`, chainId };
}

function parseNetwork(text: string): Network {
  const name = text.toLowerCase();
  const [, id] = /^(?:chain-)?([1-9]\d{0,14})$/.exec(name) ?? [];
  if (id) return networkWithId(Number(id));
  // The name becomes that of a file and of a variable.
  if (!/^[a-z][a-z\d-]*$/.test(name)) {
    throw new InputError("A network is a chain id, or a name of letters, digits and hyphens. A URL goes in --rpc.");
  }
  if (name === "devnet") throw new InputError("`belfry dev` writes deployments/devnet.json. Choose another name.");
  return { name, chainId: Object.hasOwn(CHAIN_IDS, name) ? CHAIN_IDS[name] : undefined };
}

/** The URLs of `--rpc` by network. One that names no network is for `--network`, and stands under "" if that is absent. */
function parseUrls({ network, hub, rpc = [] }: NodeFlags): Map<string, string> {
  const nameOf = (text: string | undefined): string => (text === undefined ? "" : parseNetwork(text).name);
  const urls = new Map<string, string>();
  for (const entry of rpc) {
    const [, key = network, url] = /^(?:([\w-]+)=)?(.*)$/s.exec(entry) ?? [];
    // The value is not shown, since a node's URL often holds a key.
    if (!isHttp(url)) throw new InputError("--rpc takes an http(s) URL, or <network>=<URL>.");
    const name = nameOf(key);
    if (name !== nameOf(network) && (hub === undefined || name !== nameOf(hub))) {
      throw new InputError(`--rpc gives a node for ${name}, which this command does not use. Check --network.`);
    }
    if (urls.has(name)) throw new InputError("Two --rpc options are for one network. Write each as <network>=<URL>.");
    urls.set(name, url);
  }
  return urls;
}

async function defaultUrl({ name, chainId }: Network): Promise<string> {
  for (const variable of [rpcVariableOf(name), ...(chainId ? [`BELFRY_RPC_${chainId}`] : [])]) {
    const url = readVariable(variable);
    if (isHttp(url)) return url;
    if (url) throw new InputError(`${variable} is not an http(s) URL.`);
  }
  const url = (await projectIfReadable({}))?.chains.find((chain) => chain.chainId === chainId)?.rpc;
  if (url) return url;
  const hint = chainId ? "" : ` Networks known by name include ${Object.keys(CHAIN_IDS).join(", ")}.`;
  throw new InputError(`No node is known for ${name}. Give --rpc ${name}=<url>, or set ${rpcVariableOf(name)}.${hint}`);
}

/** Connects to the network `named`, or else to that of `--network` or `--rpc`, and checks that it is the right chain. */
export async function openNode(
  flags: NodeFlags,
  named = flags.network,
): Promise<{ client: Run["client"]; networkName: string }> {
  const network = named === undefined ? undefined : parseNetwork(named);
  if (network) network.chainId ??= await chainIdOf(network.name).catch(() => undefined);
  const url = parseUrls(flags).get(network?.name ?? "") ?? (network && (await defaultUrl(network)));
  if (!url) throw new InputError("Name the chain, as in --network base, or give its node with --rpc <url>.");

  const transport = http(url, { timeout: 60_000 });
  const client = createClient({ transport, pollingInterval: 1000, cacheTime: 0, ccipRead: false });
  const chainId = await getChainId(client);
  if (network?.chainId && network.chainId !== chainId) {
    throw new InputError(`${network.name} is chain ${network.chainId}, but its URL leads to chain ${chainId}.`);
  }
  return { client, networkName: (network ?? networkWithId(chainId)).name };
}
