import { setTimeout as sleep } from "node:timers/promises";
import { type LocalAccount, stringToHex } from "viem";
import { roles } from "../../devnet/accounts.ts";
import { relayerReady } from "../../devnet/relayer.ts";
import { startTogether } from "../../devnet/teardown.ts";
import { write } from "../../devnet/transactions.ts";
import type { RelayerConfig } from "../../relayer/config/config.ts";
import { type Child, clock, startChild } from "./child.ts";
import { ALERT_DEVICE } from "./devices.ts";
import { postgresCpuUs } from "./postgres-cpu.ts";
import type { RelayerCalls } from "./relayer.ts";
import type { Received } from "./sink.ts";
import { type Site, startSite } from "./site.ts";

export const PAYLOAD_BYTES = 300;
const WARM_UP_DEVICES = 20_000;
/** After the last push the relayer still records its last page. */
const SETTLE_MS = 300;

export interface StageOptions {
  devices: number;
  postgres: boolean;
  threads?: number;
  pollIntervalMs?: number;
  /** A folder for the relayer's CPU profiles, one for each thread. */
  profile?: string;
}

/** Totals for one broadcast. `ms` runs from sending its transaction to its last push. */
export interface Broadcast extends Received {
  ms: number;
  cpuUs: number;
  postgresCpuUs: number;
}

export interface Stage extends Site {
  /** The channel that the owner of `ALERT_DEVICE` is subscribed to. */
  alerting: LocalAccount;
  /** Starts a relayer in a new process, in place of the last, and warms it up with a broadcast. */
  startRelayer(push?: RelayerConfig["push"]): Promise<StagedRelayer>;
  stop(): Promise<void>;
}

export interface StagedRelayer {
  /** How it encrypts, according to its metrics. */
  engine: string;
  /** For each message of its first broadcast, during which it started its threads and compiled its code. */
  coldCpuUs: number;
  broadcast(onLastPush?: () => void): Promise<Broadcast>;
  peakMb(): Promise<number>;
}

/** Starts three chains, a sink, and a store that is filled. */
export function startStage({ devices, postgres, threads, pollIntervalMs, profile }: StageOptions): Promise<Stage> {
  return startTogether(async (keep) => {
    const { demoChannel: large, demoDeveloper: warmUp, demoSubscriber: alerting } = roles;
    const warmUpDevices = Math.min(devices, WARM_UP_DEVICES);
    const audiences = [
      { channel: large.address, first: 0, count: devices },
      { channel: warmUp.address, first: 0, count: warmUpDevices },
      { channel: alerting.address, first: ALERT_DEVICE, count: 1 },
    ];
    const owners = [large, warmUp, alerting];
    const site = await startSite(keep, { postgres, owners, audiences, threads, pollIntervalMs });
    let last: Child<RelayerCalls> | undefined;
    keep({ stop: async () => last?.stop() });

    async function startRelayer(push?: RelayerConfig["push"]): Promise<StagedRelayer> {
      await last?.call("stop");
      await last?.stop();
      const relayer = startChild<RelayerCalls>("relayer.ts", { env: site.env, profile });
      last = relayer;
      const url = await relayer.call("start", { ...site.config, push: { ...site.config.push, ...push } });
      await relayerReady(url);

      const on = { site, relayer, postgres };
      const cold = await broadcast(on, { channel: warmUp, count: warmUpDevices, body: "x" });
      const body = "x".repeat(1 + PAYLOAD_BYTES - cold.text.length);
      const metrics = await (await fetch(`${url}/metrics`)).text();
      return {
        engine: /^belfry_push_encryption\{engine="(.+)"\}/m.exec(metrics)?.[1] ?? "unknown",
        coldCpuUs: cold.cpuUs / warmUpDevices,
        broadcast: (onLastPush) => broadcast(on, { channel: large, count: devices, body }, onLastPush),
        peakMb: () => relayer.call("peakMb"),
      };
    }
    return { ...site, alerting, startRelayer };
  });
}

async function broadcast(
  { site, relayer, postgres }: { site: Site; relayer: Child<RelayerCalls>; postgres: boolean },
  { channel, count, body }: { channel: LocalAccount; count: number; body: string },
  onLastPush?: () => void,
): Promise<Broadcast> {
  const { sink, spoke, database } = site;
  const usage = async () => ({
    relayer: await relayer.call("cpuUs"),
    postgres: postgres ? await postgresCpuUs(database) : 0,
  });
  const before = await usage();
  const started = clock();
  const args = [channel.address, channel.address, stringToHex(`0+1+News+${body}`)] as const;
  const [received] = await Promise.all([
    sink.call("receive", count),
    write(spoke, channel, spoke.comm, "sendNotification", args),
  ]);
  onLastPush?.();
  await sleep(SETTLE_MS);
  const after = await usage();
  const used = { cpuUs: after.relayer - before.relayer, postgresCpuUs: after.postgres - before.postgres };
  return { ...received, ms: received.at - started, ...used };
}
