import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type LocalAccount, stringToHex } from "viem";
import { roles } from "../../devnet/accounts.ts";
import { startChains } from "../../devnet/chains.ts";
import { createChannel } from "../../devnet/channel.ts";
import { deployContracts } from "../../devnet/deploy.ts";
import type { DeployedChain } from "../../devnet/deployed.ts";
import { relayerConfigFor, relayerReady } from "../../devnet/relayer.ts";
import { startTogether } from "../../devnet/teardown.ts";
import { write } from "../../devnet/transactions.ts";
import { generateVapidKey } from "../../relayer/transports/webpush/keys.ts";
import { selfSignedCertificate } from "../../test/relayer/transports/webpush/certificate.ts";
import { startPostgres } from "../../test/support/postgres.ts";
import { type Child, clock, startChild } from "./child.ts";
import { ALERT_DEVICE } from "./devices.ts";
import { postgresCpuUs } from "./postgres-cpu.ts";
import type { RelayerCalls } from "./relayer.ts";
import { seed } from "./seed.ts";
import type { Received, SinkCalls } from "./sink.ts";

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

export interface Stage {
  origin: string;
  /** Makes a process trust the sink. */
  env: NodeJS.ProcessEnv;
  sink: Child<SinkCalls>;
  relayer: Child<RelayerCalls>;
  spoke: DeployedChain;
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
    const folder = mkdtempSync(join(tmpdir(), "belfry-bench-"));
    keep({ stop: async () => rmSync(folder, { recursive: true, force: true }) });
    const tls = selfSignedCertificate("localhost");
    const env = { NODE_EXTRA_CA_CERTS: join(folder, "sink.pem") };
    writeFileSync(env.NODE_EXTRA_CA_CERTS, tls.cert);
    const sink = keep(startChild<SinkCalls>("sink.ts"));
    const origin = await sink.call("listen", tls);

    const chains = await deployContracts(keep(await startChains(0)).chains);
    const [hub, spoke] = chains;
    const { demoChannel: large, demoDeveloper: warmUp, demoSubscriber: alerting } = roles;
    for (const owner of [large, warmUp, alerting]) await createChannel(hub, owner, { name: "Bench" });

    const database = postgres ? keep(await startPostgres()).url : join(folder, "store");
    const key = generateVapidKey();
    const warmUpDevices = Math.min(devices, WARM_UP_DEVICES);
    const audiences = [
      { channel: large.address, first: 0, count: devices },
      { channel: warmUp.address, first: 0, count: warmUpDevices },
      { channel: alerting.address, first: ALERT_DEVICE, count: 1 },
    ];
    await seed(database, { origin, vapidPublicKey: key.publicKey, audiences });

    const execArgv = profile ? ["--cpu-prof", `--cpu-prof-dir=${profile}`] : [];
    const relayer = keep(startChild<RelayerCalls>("relayer.ts", { env, execArgv }));
    const url = await relayer.call("start", {
      dev: true,
      port: 0,
      database,
      vapid: { subject: "mailto:bench@example.com", privateKey: key.privateKey },
      chains: relayerConfigFor(chains, "").chains.map((chain) => ({ ...chain, pollIntervalMs })),
      push: { threads },
      logLevel: "error",
    });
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
    return { origin, env, sink, relayer, spoke, alerting, coldCpuUs: cold.cpuUs / warmUpDevices, broadcast };
  });
}
