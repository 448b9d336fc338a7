import { setTimeout } from "node:timers/promises";
import type { RelayerConfig } from "../relayer/config/config.ts";
import { generateVapidKey } from "../relayer/transports/webpush/keys.ts";
import { roles } from "./accounts.ts";
import type { DeployedChain, Hub } from "./deployed.ts";
import { LOOPBACK } from "./ports.ts";

const READY_TIMEOUT_MS = 120_000;

/** A dev-mode config that follows the given chains, with a new VAPID key, an in-memory store and any free port. */
export function relayerConfigFor(chains: (DeployedChain | Hub)[], guardianUrl: string): RelayerConfig {
  return {
    dev: true,
    host: LOOPBACK,
    port: 0,
    database: "memory",
    failoverMs: 2000,
    vapid: { subject: "mailto:devnet@example.com", privateKey: generateVapidKey().privateKey },
    chains: chains.map((chain) => ({
      chainId: chain.chainId,
      name: chain.name,
      rpc: [chain.rpc, chain.webSocketRpc],
      publicRpc: chain.rpc,
      comm: chain.comm.address,
      token: chain.token.address,
      ...("core" in chain && { core: chain.core.address }),
      startBlock: 0,
      confirmations: 0,
      pollIntervalMs: 500,
      // anvil does not announce the logs that a revert to a snapshot removes.
      socketPollIntervalMs: 1000,
    })),
    bridge: {
      guardianUrls: [guardianUrl],
      privateKey: roles.bridge.privateKey,
      dailyBudget: "10",
      minAmount: "0",
      pollIntervalMs: 250,
    },
    sponsor: {
      privateKey: roles.sponsor.privateKey,
      dailyBudget: "100",
      channelDailyBudget: "10",
      accountDailyBudget: "1",
      batchWindowMs: 200,
    },
    pushCompat: {},
    logLevel: "warn",
  };
}

/** What a project adds to the devnet's relayer. */
export type Additions = Required<Pick<RelayerConfig, "channels" | "triggers" | "chains">> &
  Pick<RelayerConfig, "limits" | "branding"> & { readerDomains?: string[] };

export function withAdditions(config: RelayerConfig, additions: Additions | undefined): RelayerConfig {
  if (!additions) return config;
  const { channels, triggers, chains, limits, branding, readerDomains } = additions;
  const own = (config.triggers ?? []).filter(({ name }) => !triggers.some((trigger) => trigger.name === name));
  return {
    ...config,
    channels,
    limits,
    branding,
    signIn: { ...config.signIn, ...(readerDomains && { readerDomains }) },
    triggers: [...own, ...triggers],
    chains: [...(config.chains ?? []), ...chains],
  };
}

/** Waits until the relayer at `url` has read every chain to its head. */
export async function relayerReady(url: string): Promise<void> {
  const deadline = Date.now() + READY_TIMEOUT_MS;
  for (;;) {
    const response = await fetch(`${url}/readyz`);
    const answer = await response.text();
    if (response.ok) return;
    if (Date.now() > deadline) throw new Error(`The relayer had not caught up after ${READY_TIMEOUT_MS} ms: ${answer}`);
    await setTimeout(50);
  }
}
