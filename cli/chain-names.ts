import type { Chain } from "viem";
import { readVariable } from "../relayer/config/variables.ts";
import { InputError } from "./failure.ts";
import { findRelayer, projectIfReadable, type RelayerFlags } from "./find-relayer.ts";
import { readDevnet } from "./project.ts";

export interface NamedChain {
  chainId: number;
  name?: string;
}

/** So that `Base Sepolia`, `base-sepolia` and `baseSepolia` are one name. */
const plain = (name: string): string => name.toLowerCase().replace(/[^\p{L}\d]/gu, "");

function among(text: string, chains: readonly NamedChain[]): number | undefined {
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
  const found = chains.filter(({ name }) => name && plain(name) === plain(text));
  const ids = [...new Set(found.map(({ chainId }) => chainId))];
  if (ids.length > 1) throw new InputError(`Chains ${ids.join(" and ")} are both called "${text}". Give the id.`);
  return ids[0];
}

/** The public chains that viem knows, by its name for each. */
export async function publicChains(): Promise<[string, Chain][]> {
  return Object.entries(await import("viem/chains"));
}

/** Reads a chain's id, the name of one of these chains, or that of a public one. */
export async function chainIdOf(text: string, own: readonly NamedChain[] = []): Promise<number> {
  const ours = among(text, own);
  if (ours !== undefined) return ours;
  const known = await publicChains();
  const byKey = known.map(([name, { id }]) => ({ name, chainId: id }));
  const byName = known.map(([, { name, id }]) => ({ name, chainId: id }));
  const chainId = among(text, byKey) ?? among(text, byName);
  if (chainId !== undefined) return chainId;
  const names = own.flatMap(({ name }) => (name ? `"${name}"` : []));
  throw new InputError(`There is no chain "${text}". Give its id, or a name such as ${names.join(", ") || "base"}.`);
}

/** The same, with the names that the devnet, the config and the relayer give their chains. */
export async function chainIdFor(text: string, flags: RelayerFlags): Promise<number> {
  const id = among(text, []);
  if (id !== undefined) return id;
  const local = [...((await readDevnet())?.chains ?? []), ...((await projectIfReadable(flags))?.chains ?? [])];
  return among(text, local) ?? chainIdOf(text, [...local, ...(await relayersChains(flags))]);
}

/** Only of a relayer that is named. The others' chains are known from the folder. */
async function relayersChains(flags: RelayerFlags): Promise<NamedChain[]> {
  if (!flags.relayer && !readVariable("BELFRY_RELAYER_URL")) return [];
  const { createClient } = await import("../sdk/client.ts");
  return (await createClient({ url: (await findRelayer(flags)).url }).config()).chains;
}
