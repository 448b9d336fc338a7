import { setTimeout as sleep } from "node:timers/promises";
import type { Call } from "../../devnet/rpc/proxy.ts";
import { eventually } from "../../test/support/wait.ts";
import { type RunningChain, SOURCES, type Source } from "./chains.ts";
import type { Relayer, Setup } from "./relayers.ts";

/** The default `pollIntervalMs`. */
const POLL_MS = 2000;
const SHORTEST_GAP_MS = 2 * POLL_MS;
const PATIENCE_MS = 120_000;

/** What one relayer asked of each chain in a stretch of time. */
export interface Stretch {
  seconds: number;
  calls: Call[][];
}

/** A series of alerts of one source on one chain. */
export interface Series extends Stretch {
  source: Source;
  /** Its index. */
  chain: number;
  /** For each alert, from the block that confirmed it to its push. */
  delaysMs: number[];
}

export interface Measured {
  setup: Setup;
  idle: Stretch;
  series: Series[];
}

interface Alert {
  title: string;
  block: number;
}

let lastId = 0;

async function counting(relayers: Relayer[], during: () => Promise<unknown>): Promise<Stretch[]> {
  for (const relayer of relayers) relayer.takeCalls();
  const started = performance.now();
  await during();
  const seconds = (performance.now() - started) / 1000;
  return relayers.map((relayer) => ({ seconds, calls: relayer.takeCalls() }));
}

async function sendAlert(chain: RunningChain, source: Source): Promise<Alert> {
  const id = ++lastId;
  return { title: String(id), block: await chain.alert(source, id) };
}

async function pushed(relayers: Relayer[], alerts: Alert[]): Promise<void> {
  for (const { pushedAt, setup } of relayers) {
    await eventually(() => alerts.every(({ title }) => pushedAt.has(title)), { timeoutMs: PATIENCE_MS }).catch(() => {
      throw new Error(`The relayer "${setup.name}" over ${setup.transport} missed an alert for ${PATIENCE_MS} ms.`);
    });
  }
}

/** Each alert comes a little earlier in the poll interval than the last, so that together they cover it evenly. */
async function sendSeries(chain: RunningChain, source: Source, count: number): Promise<Alert[]> {
  const gapMs = Math.max(chain.blockMs, SHORTEST_GAP_MS) - POLL_MS / count;
  const started = performance.now();
  const alerts: Alert[] = [];
  for (let index = 0; index < count; index++) {
    await sleep(Math.max(0, started + index * gapMs - performance.now()));
    alerts.push(await sendAlert(chain, source));
  }
  return alerts;
}

interface Options {
  idleSeconds: number;
  alerts: number;
  onProgress(stage: string): void;
}

/** Counts idle calls between two rounds of alerts. The first warms up, and the second shows that each relayer kept up. */
export async function measureIdle(chains: RunningChain[], relayers: Relayer[], options: Options): Promise<Stretch[]> {
  async function alertEverywhere(): Promise<void> {
    const alerts: Alert[] = [];
    for (const chain of chains) for (const source of SOURCES) alerts.push(await sendAlert(chain, source));
    await pushed(relayers, alerts);
    await sleep(SHORTEST_GAP_MS);
  }

  options.onProgress("Counting idle calls");
  await alertEverywhere();
  const idle = await counting(relayers, () => sleep(options.idleSeconds * 1000));
  await alertEverywhere();
  return idle;
}

/** Measures the relayers side by side: first idle, then with alerts on one chain at a time. */
export async function measure(chains: RunningChain[], relayers: Relayer[], options: Options): Promise<Measured[]> {
  const idle = await measureIdle(chains, relayers, options);
  const series = relayers.map((): Series[] => []);

  for (const source of SOURCES) {
    for (const [index, chain] of chains.entries()) {
      options.onProgress(`Alerts from a ${source}, on ${chain.blockMs} ms blocks`);
      const count = Math.ceil(options.alerts * Math.min(1, SHORTEST_GAP_MS / chain.blockMs));
      let alerts: Alert[] = [];
      const stretches = await counting(relayers, async () => {
        alerts = await sendSeries(chain, source, count);
        await pushed(relayers, alerts);
        await sleep(POLL_MS);
      });
      for (const [which, { pushedAt, setup }] of relayers.entries()) {
        const delaysMs = alerts.map(
          ({ title, block }) => Number(pushedAt.get(title)) - Number(chain.minedAt.get(block + setup.confirmations)),
        );
        series[which]?.push({ ...(stretches[which] as Stretch), source, chain: index, delaysMs });
      }
    }
  }
  return relayers.map(({ setup }, which) => ({ setup, idle: idle[which] as Stretch, series: series[which] ?? [] }));
}
