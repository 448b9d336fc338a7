import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { Command, Option } from "commander";
import { measureAlerts } from "./alerts.ts";
import { barChart } from "./chart.ts";
import { compare, type Match } from "./compare.ts";
import { count, describeMachine, table, verdict } from "./report.ts";
import { measureSize } from "./scale.ts";
import type { StageOptions } from "./stage.ts";

const flags = new Command("npm run bench:delivery --")
  .description("Measures a broadcast through the whole relayer. By default it compares its CPU time with web-push's.")
  .option("--scale", "compare a broadcast with one ten times as large, on PostgreSQL")
  .addOption(new Option("--alerts", "time targeted alerts, idle and during a broadcast").conflicts("scale"))
  .option("--devices <count>", "the broadcast's size (default: 20000, or 100000 with --scale and --alerts)", count)
  .option("--postgres", "use a throwaway PostgreSQL server, not the embedded store")
  .option("--threads <count>", "the relayer's push.threads", count)
  .option("--rounds <count>", "how many broadcasts are compared with web-push", count, 3)
  .option("--no-fallback", "leave out the last round, which has push.nativeEncryption off")
  .option("--profile <folder>", "write a CPU profile of each of the relayer's threads")
  .addOption(new Option("--chart <file>", "write the comparison as an SVG chart").conflicts(["scale", "alerts"]))
  .option("--json", "end with the figures as one line of JSON")
  .parse()
  .opts<
    Partial<StageOptions> & {
      scale?: true;
      alerts?: true;
      chart?: string;
      json?: true;
      rounds: number;
      fallback: boolean;
    }
  >();

const options: StageOptions = {
  devices: flags.devices ?? (flags.scale || flags.alerts ? 100_000 : 20_000),
  postgres: Boolean(flags.postgres || flags.scale),
  threads: flags.threads,
  profile: flags.profile && resolve(flags.profile),
};

async function runComparison(): Promise<object> {
  const result = await compare({ ...options, rounds: flags.rounds, fallback: flags.fallback });
  const { standard, fallback, webPushCached, floorCpuUs, payloadBytes } = result;
  const { belfry, webPush } = standard;
  const rows = {
    Belfry: belfry,
    ...(fallback && { "Belfry, fallback": fallback.belfry }),
    "web-push": webPush,
    "web-push, token cached": webPushCached,
  };
  table({ ...rows, ...(fallback && { "web-push, beside the fallback": fallback.webPush }) });
  console.log(
    `Payload: ${payloadBytes} bytes. Key generation and agreement in node:crypto: ${floorCpuUs.toFixed(0)} µs.`,
  );
  console.log(`Belfry's warm-up broadcast, which is not counted above: ${standard.coldCpuUs.toFixed(0)} µs a message.`);
  if (options.postgres) {
    console.log(`PostgreSQL's own processes, which the CPU ratios include: ${standard.postgresCpuUs.toFixed(0)} µs.`);
  }

  const over = (what: string, { engine }: Match): string =>
    `${what} over web-push's (${store}, ${engine}, Node ${process.version})`;
  verdict(over("CPU", standard), standard.cpuRatio, options.postgres ? 0.25 : 0.33);
  if (options.postgres)
    console.log(`${over("Peak memory", standard)}: ${standard.memoryRatio.toFixed(3)}, without the server's`);
  else verdict(over("Peak memory", standard), standard.memoryRatio, 1.5);
  if (fallback) console.log(`${over("The fallback's CPU", fallback)}: ${fallback.cpuRatio.toFixed(3)}`);

  if (flags.chart) {
    const bars = Object.entries(rows).map(([label, row]) => {
      return { label, microseconds: row.cpuUs, highlighted: row === belfry };
    });
    writeFileSync(flags.chart, barChart("CPU time per message (less is better)", bars));
  }
  return {
    belfryCpuUs: belfry.cpuUs,
    webPushCpuUs: webPush.cpuUs,
    webPushCachedCpuUs: webPushCached.cpuUs,
    ...standard,
    ...result,
    standard: undefined,
  };
}

async function runScale(): Promise<object> {
  const small = await measureSize(options);
  const large = await measureSize({ ...options, devices: 10 * options.devices });
  table({ small, large });
  verdict("Time per message, large over small", large.wallUs / small.wallUs, 1.25);
  verdict("Peak memory, large over small", large.peakMb / small.peakMb, 1.25);
  return { small, large };
}

async function runAlerts(): Promise<object> {
  const { idle, busy } = await measureAlerts(options);
  table({ idle, "during the broadcast": busy });
  verdict("p95, during over idle", busy.p95Ms / idle.p95Ms, 3);
  return { idle, busy };
}

const machine = describeMachine();
const store = options.postgres ? "PostgreSQL" : "the embedded store";
console.log(`${options.devices.toLocaleString("en")} devices on ${store}. This takes a minute or more.`);

let run = runComparison;
if (flags.scale) run = runScale;
if (flags.alerts) run = runAlerts;
const figures = await run();
if (flags.json) console.log(JSON.stringify({ ...figures, ...options, machine }));
