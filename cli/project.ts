// What the current folder says about a relayer: its config file, or the record of a devnet that runs here.

import { existsSync } from "node:fs";
import type { RelayerConfig } from "../relayer/config/config.ts";
import { readVariable } from "../relayer/config/variables.ts";
import type { ChainInfo } from "../sdk/api-types.ts";

export const DEVNET_RECORD = "deployments/devnet.json";

export interface DevnetRecord {
  relayer: string;
  vapidPrivateKey?: string;
  guardian: string;
  chains: ChainInfo[];
}

/** The record of the devnet that runs in this folder, if one does. */
export async function readDevnet(): Promise<DevnetRecord | undefined> {
  const { readTextFile } = await import("../relayer/config/text-file.ts");
  return existsSync(DEVNET_RECORD) ? JSON.parse(readTextFile(DEVNET_RECORD)) : undefined;
}

/** The parts of a config that lead a command to its relayer and its nodes. */
export interface Project {
  path: string;
  /** Where the relayer listens, as seen from its own machine. */
  localUrl: string | undefined;
  publicUrl: string | undefined;
  vapidPrivateKey: string | undefined;
  chains: { chainId: number; name?: string; rpc?: string }[];
  channels: string[];
}

const WILDCARDS: Record<string, string> = { "0.0.0.0": "127.0.0.1", "::": "::1" };

/** Takes a host as a config or a URL writes it. */
export function isLoopbackHost(host: string): boolean {
  return /^(localhost|.+\.localhost|127(\.\d+){3}|\[?::1\]?)$/i.test(host);
}

/** Nothing if the port is not fixed. */
export function localUrlOf({
  host = "127.0.0.1",
  port = 4000,
}: Pick<RelayerConfig, "host" | "port">): string | undefined {
  const near = WILDCARDS[host] ?? host;
  return port === 0 ? undefined : `http://${near.includes(":") ? `[${near}]` : near}:${port}`;
}

/** It checks no more than it reads: a command must work on a machine that lacks the relayer's secrets. */
export async function readProject(path: string): Promise<Project> {
  const { loadConfig } = await import("../relayer/config/file.ts");
  const config = await loadConfig(path);
  const channels = [
    ...listOf(config.channels).map(({ address }) => address),
    ...listOf(config.triggers).map(({ channel }) => channel),
  ];
  return {
    path,
    localUrl: localUrlOf(config),
    publicUrl: config.publicUrl || undefined,
    vapidPrivateKey: config.vapid?.privateKey ?? readVariable("BELFRY_VAPID_PRIVATE_KEY"),
    chains: await chainsOf(config),
    channels: [...new Set(channels.map((channel) => String(channel).toLowerCase().replace(/^.*:/, "")))],
  };
}

async function chainsOf(config: RelayerConfig): Promise<Project["chains"]> {
  const { withRecords } = await import("../relayer/config/chains.ts");
  const chains = withRecords(listOf(config.chains)) as { chainId: number; name?: string; rpc?: string | string[] }[];
  return chains.map(({ chainId, name, rpc = [] }) => ({
    chainId,
    name,
    rpc: [rpc].flat().find((url) => /^https?:/.test(url)),
  }));
}

function listOf<Item>(list: readonly Item[] | undefined): readonly Item[] {
  return Array.isArray(list) ? list : [];
}
