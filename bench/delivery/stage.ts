import { setTimeout as sleep } from "node:timers/promises";
import { type LocalAccount, stringToHex } from "viem";
import { roles } from "../../devnet/accounts.ts";
import { relayerReady } from "../../devnet/relayer.ts";
import { startTogether } from "../../devnet/teardown.ts";
import { write } from "../../devnet/transactions.ts";
import { type Child, clock, startChild } from "./child.ts";
import { ALERT_DEVICE } from "./devices.ts";
import { postgresCpuUs } from "./postgres-cpu.ts";
import type { RelayerCalls } from "./relayer.ts";
import type { Received } from "./sink.ts";
import { type Site, startSite } from "./site.ts";

const PAYLOAD_BYTES = 300;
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
  relayer: Child<RelayerCalls>;
  /** The channel that the owner of `ALERT_DEVICE` is subscribed to. */
  alerting: LocalAccount;
  /** The relayer's first broadcast, during which it started its threads and compiled its code. */
  coldCpuUs: number;
  broadcast(onLastPush?: () => void): Promise<Broadcast>;
  stop(): Promise<void>;
}

/** Starts three chains, a sink, and a relayer whose store is filled, and warms it up with a broadcast. */
export function startStage({ devices, postgres, threads, pollIntervalMs, profile }: StageOptions): Promise<Stage> {
  return startTogether(async (keep) => {
    const { demoChannel: large, demoDeveloper: warmUp, demoSubscriber: alerting } = roles;
    const warmUpDevices = Math.min(devices, WARM_UP_DEVICES);
    const audiences = [
      { channel: large.address, first: 0, count: devices },
      { channel: warmUp.address, first: 0, count: warmUpDevices },
      { channel: alerting.address, first: ALERT_DEVICE, count: 1 },
    ];
    const site = await startSite(keep, {
      postgres,
      owners: [large, warmUp, alerting],
      audiences,
      threads,
      pollIntervalMs,
    });
    const { env, sink, spoke, database } = site;

    const relayer = keep(startChild<RelayerCalls>("relayer.ts", { env, profile }));
    const url = await relayer.call("start", site.config);
    await relayerReady(url);

    const usage = async () => ({
      relayer: await relayer.call("cpuUs"),
      postgres: postgres ? await postgresCpuUs(database) : 0,
    });
    async function send(
      channel: LocalAccount,
      count: number,
      body: string,
      onLastPush?: () => void,
    ): Promise<Broadcast> {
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
      const [cpuUs, postgresCpuUs] = [after.relayer - before.relayer, after.postgres - before.postgres];
      return { ...received, ms: received.at - started, cpuUs, postgresCpuUs };
    }

    const cold = await send(warmUp, warmUpDevices, "x");
    const body = "x".repeat(1 + PAYLOAD_BYTES - cold.text.length);
    const broadcast = (onLastPush?: () => void) => send(large, devices, body, onLastPush);
    return { ...site, relayer, alerting, coldCpuUs: cold.cpuUs / warmUpDevices, broadcast };
  });
}
