import { unwatchFile, watchFile } from "node:fs";
import { getAddress } from "viem";
import { roles } from "../devnet/accounts.ts";
import { CHAINS } from "../devnet/chains.ts";
import type { Additions } from "../devnet/relayer.ts";
import { withRecords } from "../relayer/config/chains.ts";
import { parseSignIn, parseTriggers, type RelayerConfig } from "../relayer/config/config.ts";
import { loadConfig } from "../relayer/config/file.ts";
import { parseAccount } from "../sdk/address.ts";
import { chainIdAt } from "./chain-at.ts";

// What `belfry dev` takes from a project's config: its channels, its triggers, the chains that they read, and its
// reader sites. Its database, keys and transports may be those of production, and are left alone.

export interface DevProject {
  additions: Additions;
  /** A line for each channel, chain and trigger. */
  notes: string[];
}

type Chain = {
  chainId: number;
  name?: string;
  rpc?: string | string[];
  confirmations?: number;
  pollIntervalMs?: number;
};

const WATCH_EVERY_MS = 300;

export async function loadDevProject(path: string): Promise<DevProject> {
  const config = await loadConfig(path);
  const checked = parseTriggers(config).triggers;
  const notes: string[] = [];
  const chains = checked.length > 0 ? await outsideChains(config, notes) : [];
  const isFollowed = (id: number): boolean => [...CHAINS, ...chains].some(({ chainId }) => chainId === id);

  const running = checked.filter((trigger) => trigger.kind !== "event" || isFollowed(trigger.chainId));
  for (const trigger of checked) {
    const where = trigger.kind === "event" ? ` on chain ${trigger.chainId}` : "";
    notes.push(
      running.includes(trigger)
        ? `Trigger ${trigger.name}${where}`
        : `Left out the trigger ${trigger.name}, which is${where}`,
    );
  }

  // A contract that owns a channel or sends for it is on a chain that may not be followed here.
  const bare = (address: string): string => getAddress(parseAccount(address));
  const channels = (config.channels ?? []).map((channel) => ({
    ...channel,
    address: bare(channel.address),
    delegates: channel.delegates?.map(bare),
  }));
  // A channel of Core does not exist on a new devnet. One that is then created there takes over from its stand-in.
  for (const { channel, name } of running) {
    const exists = [roles.demoChannel, ...channels].some(({ address }) => parseAccount(address) === channel);
    if (!exists) channels.push({ address: getAddress(channel), name, delegates: undefined });
  }
  notes.unshift(...channels.map(({ name, address }) => `Channel ${name}, ${address}`));

  const triggers = (config.triggers ?? []).filter(({ name }) => running.some((trigger) => trigger.name === name));
  const { readerDomains } = parseSignIn(config);
  if (readerDomains.length > 0) notes.push(`Sign-ins at ${readerDomains.join(", ")} can only read and subscribe`);
  return {
    additions: { channels, triggers, chains, limits: config.limits, branding: config.branding, readerDomains },
    notes,
  };
}

/** The config's chains that are not the devnet's, as far as their nodes answer. They are only read. */
async function outsideChains(config: RelayerConfig, notes: string[]): Promise<Additions["chains"]> {
  const listed = withRecords(config.chains ?? []) as Chain[];
  const outside = listed.filter(({ chainId }) => !CHAINS.some((own) => own.chainId === chainId));
  const urlsOf = ({ rpc = [] }: Chain): string[] => [rpc].flat().filter(Boolean);
  const answers = await Promise.all(outside.map((chain) => Promise.any(urlsOf(chain).map(chainIdAt)).catch(() => {})));
  return outside.flatMap((chain, index) => {
    const { chainId, name, confirmations, pollIntervalMs } = chain;
    const [answer, rpc] = [answers[index], urlsOf(chain)];
    if (answer === chainId) {
      notes.push(`Chain ${chainId} is read from the config's own node`);
      return { chainId, name, rpc, confirmations, pollIntervalMs };
    }
    const silence = rpc.length > 0 ? "does not answer" : "is not set";
    notes.push(`Left out chain ${chainId}, whose node ${answer ? `is on chain ${answer}` : silence}`);
    return [];
  });
}

/** Calls `onChange` when one of the files is written, made or removed, and on `run`. Calls never overlap. */
export function watchFiles(paths: string[], onChange: () => Promise<void>): AsyncDisposable & { run(): Promise<void> } {
  let last = Promise.resolve();
  const run = (): Promise<void> => (last = last.then(onChange));
  for (const path of paths) {
    watchFile(path, { interval: WATCH_EVERY_MS }, (now, before) => now.mtimeMs !== before.mtimeMs && run());
  }
  return {
    run,
    async [Symbol.asyncDispose]() {
      for (const path of paths) unwatchFile(path);
      await last;
    },
  };
}
