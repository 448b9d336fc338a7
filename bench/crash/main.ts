import { resolve } from "node:path";
import { Command, Option } from "commander";
import { startTogether } from "../../devnet/teardown.ts";
import { count, describeMachine, table, verdict } from "../delivery/report.ts";
import { audienceRow } from "./audience.ts";
import { batchRow, chainRow, eventRow, scaleRow, triggerRow } from "./bursts.ts";
import { distanceRow } from "./distance.ts";
import type { Ratio, RowResult } from "./meter.ts";
import { type SceneOptions, type Setting, startScene } from "./scene.ts";
import { singlesRow } from "./singles.ts";

// Rows share a database. Those that go past the default rate limits come late, and the one that leaves jobs behind last.
const ROWS: Record<string, (setting: Setting) => Promise<RowResult>> = {
  batch: batchRow,
  trigger: triggerRow,
  scale: scaleRow,
  distance: distanceRow,
  event: eventRow,
  chain: chainRow,
  singles: singlesRow,
  audience: audienceRow,
};

const { rows, json, profile, ...sizes } = new Command("npm run bench:crash --")
  .description("Measures a market crash on PostgreSQL: a different alert for each borrower, all at once.")
  .addOption(
    new Option("--rows <names...>", "the rows to run").choices(Object.keys(ROWS)).default(Object.keys(ROWS), "all"),
  )
  .option("--alerts <count>", "the size of a burst, and of a broadcast", count, 10_000)
  .option("--subscribers <count>", "the size of the large channel in the audience row", count, 1_000_000)
  .option("--rounds <count>", "how often a row repeats its burst", count, 2)
  .option("--threads <count>", "the relayer's push.threads", count)
  .option("--profile <folder>", "write a CPU profile of each of the relayer's threads, in a folder for each row")
  .option("--json", "end with the figures as one line of JSON")
  .parse()
  .opts<Omit<SceneOptions, "large"> & { rows: string[]; json?: true }>();

function print({ what, ratio, target, bound }: Ratio): void {
  if (target === undefined) console.log(`${what}: ${ratio.toFixed(3)}`);
  else verdict(what, ratio, target, bound);
}

const machine = describeMachine();
const results: Record<string, RowResult> = {};
const scene = await startScene({ ...sizes, large: rows.includes("scale"), profile: profile && resolve(profile) });
try {
  for (const [row, run] of Object.entries(ROWS).filter(([name]) => rows.includes(name))) {
    console.log(`\n${row} (after ${Math.round(process.uptime())} s)`);
    const { stop, ...result } = await startTogether((keep) => run({ ...scene, row, keep }));
    await stop();
    results[row] = result;
    for (const [title, figures] of Object.entries(result.figures)) {
      console.log(title);
      table(figures, 1);
    }
    result.ratios.forEach(print);
  }
} finally {
  await scene.stop();
}

console.log(`\nAll ratios (after ${Math.round(process.uptime())} s)`);
for (const { ratios } of Object.values(results)) ratios.forEach(print);
if (json) console.log(JSON.stringify({ rows: results, ...sizes, machine }));
