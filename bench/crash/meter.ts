import { setTimeout as sleep } from "node:timers/promises";
import { clock } from "../delivery/child.ts";
import { ALERT_DEVICE, accountOf } from "../delivery/devices.ts";
import { postgresCpuUs } from "../delivery/postgres-cpu.ts";
import { percentile } from "../delivery/report.ts";
import type { Target } from "./load.ts";
import { CHANNELS, type RunningRelayer, request, type Setting } from "./scene.ts";

/** As often as an API key's default rate limit allows. */
const ALERT_EVERY_MS = 110;
const IDLE_MS = 2500;
/** After the last push the relayer still records its last outcomes. */
const SETTLE_MS = 500;
const IDLE = "idle";

/** What a piece of work did, and between which moments. */
export interface Stretch {
  count: number;
  startedAt: number;
  endedAt: number;
}

export interface Ratio {
  what: string;
  ratio: number;
  /** Without one, the ratio is only reported. */
  target?: number;
  bound?: "most" | "least";
}

export interface RowResult {
  /** Each is printed as a table. */
  figures: Record<string, Record<string, object>>;
  ratios: Ratio[];
}

interface Tally {
  count: number;
  ms: number;
  alertsMs: number[];
  cpuSeconds: Record<string, number>;
}

/** Times work under a name, over all its rounds, with every process's CPU and the delay of another channel's alerts. */
export class Meter {
  /** How to read the CPU time of each process, in microseconds. */
  readonly processes: Record<string, () => Promise<number>>;
  readonly #setting: Setting;
  readonly #relayer: RunningRelayer;
  readonly #bystander: Target;
  readonly #tallies = new Map<string, Tally>();

  private constructor(setting: Setting, relayer: RunningRelayer, bystander: Target) {
    [this.#setting, this.#relayer, this.#bystander] = [setting, relayer, bystander];
    this.processes = {
      relayer: () => relayer.child.call("cpuUs"),
      "its main thread": () => relayer.child.call("mainThreadCpuUs"),
      PostgreSQL: () => postgresCpuUs(setting.database),
      sink: () => setting.sink.call("cpuUs"),
      load: () => setting.load.call("cpuUs"),
      "web-push": () => setting.webPush.call("cpuUs"),
    };
  }

  /** Runs `warmUp`, which is not counted, and then times alerts on the idle relayer. */
  static async start(setting: Setting, relayer: RunningRelayer, warmUp: () => Promise<unknown>): Promise<Meter> {
    const meter = new Meter(setting, relayer, await relayer.targetOf(CHANNELS.bystander));
    await meter.#withAlerts(async () => (await Promise.all([idle(), warmUp()]))[0]);
    await sleep(SETTLE_MS);
    await meter.measure(IDLE, idle);
    return meter;
  }

  /** `alerts: false` is for the other side of a comparison, in which the relayer has no part. */
  async measure(name: string, work: () => Promise<Stretch>, { alerts = true } = {}): Promise<void> {
    const before = await this.#cpuUs();
    const { count, startedAt, endedAt, alertsMs } = alerts
      ? await this.#withAlerts(work)
      : { ...(await work()), alertsMs: [] };
    if (name !== IDLE) await sleep(SETTLE_MS);

    const tally = this.#tallies.get(name) ?? { count: 0, ms: 0, alertsMs: [], cpuSeconds: {} };
    this.#tallies.set(name, tally);
    tally.count += count;
    tally.ms += endedAt - startedAt;
    tally.alertsMs.push(...alertsMs);
    for (const [party, us] of await this.#cpuUs()) {
      tally.cpuSeconds[party] = (tally.cpuSeconds[party] ?? 0) + (us - (before.get(party) ?? 0)) / 1e6;
    }
  }

  /** The time for each item of one work over that of another. */
  timeRatio(name: string, other: string): number {
    const each = (of: string): number =>
      (this.#tallies.get(of)?.ms ?? Number.NaN) / (this.#tallies.get(of)?.count ?? 0);
    return each(name) / each(other);
  }

  /** Times idle alerts once more, and adds the ratio of those during `busy` to the row's own. */
  async finish(ratio: Ratio, busy: string): Promise<RowResult> {
    await this.measure(IDLE, idle);
    const p95 = (name: string): number => percentile(this.#tallies.get(name)?.alertsMs ?? [], 0.95);
    const tallies = [...this.#tallies];
    const times = tallies.map(([name, { count, ms, alertsMs }]) => {
      const alerts = { alerts: alertsMs.length, p50Ms: percentile(alertsMs, 0.5), p95Ms: p95(name) };
      const work = { count, seconds: ms / 1000, perSecond: Math.round((1000 * count) / ms) };
      return [name, { ...(count > 0 && work), ...(alertsMs.length > 0 && alerts) }];
    });
    const figures = {
      "Time, and another channel's alerts": Object.fromEntries(times),
      "CPU seconds": Object.fromEntries(tallies.map(([name, { cpuSeconds }]) => [name, cpuSeconds])),
      Memory: { relayer: { peakMb: await this.#relayer.child.call("peakMb") } },
    };
    const what = `Another channel's alert, p95, during ${busy} over idle`;
    return { figures, ratios: [ratio, { what, ratio: p95(busy) / p95(IDLE), target: ratio.target && 3 }] };
  }

  /** Alerts go at a fixed pace, whether or not the last has arrived, so that a stall is counted for as long as it lasts. */
  async #withAlerts(work: () => Promise<Stretch>): Promise<Stretch & { alertsMs: number[] }> {
    const sentAt: number[] = [];
    const requests: Promise<void>[] = [];
    const timer = setInterval(() => {
      const alert = { to: accountOf(ALERT_DEVICE), title: String(sentAt.push(clock()) - 1), urgency: "high" };
      const sent = request(this.#bystander, alert);
      // It is awaited below.
      sent.catch(() => {});
      requests.push(sent);
    }, ALERT_EVERY_MS);
    const stretch = await work().finally(() => clearInterval(timer));

    await Promise.all(requests);
    const arrivedAt = await this.#setting.sink.call("takeAlerts", sentAt.length);
    const alertsMs = sentAt.flatMap((at, index) =>
      at >= stretch.startedAt && at <= stretch.endedAt ? [(arrivedAt[index] ?? Number.POSITIVE_INFINITY) - at] : [],
    );
    return { ...stretch, alertsMs };
  }

  async #cpuUs(): Promise<Map<string, number>> {
    const readings = Object.entries(this.processes).map(async ([party, read]) => [party, await read()] as const);
    return new Map(await Promise.all(readings));
  }
}

async function idle(): Promise<Stretch> {
  const startedAt = clock();
  await sleep(IDLE_MS);
  return { count: 0, startedAt, endedAt: clock() };
}
