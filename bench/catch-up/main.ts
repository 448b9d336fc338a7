import assert from "node:assert/strict";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { sql } from "kysely";
import { parseEventLogs } from "viem";
import { z } from "zod";
import { relayerReady } from "../../devnet/relayer.ts";
import { openDatabase } from "../../relayer/db/open.ts";
import { startChild } from "../delivery/child.ts";
import { postgresCpuUs } from "../delivery/postgres-cpu.ts";
import type { RelayerCalls } from "../delivery/relayer.ts";
import { describeMachine, table, verdict } from "../delivery/report.ts";
import { type BusyChain, startBusyChain } from "./busy-chain.ts";
import { type StoreKind, startStore, storeKinds } from "./stores.ts";
import { LOGS_PER_BLOCK, NOTIFICATIONS_PER_BLOCK, SUBSCRIPTION_LOGS_PER_BLOCK } from "./traffic.ts";

/** As many as the relayer aims at. */
const LOGS_PER_RANGE = 5000;

async function fetchAndDecode({ hub }: BusyChain): Promise<{ seconds: number; logs: number }> {
  const started = performance.now();
  const [address, abi] = [
    [hub.comm.address, hub.core.address],
    [...hub.comm.abi, ...hub.core.abi].filter(({ type }) => type === "event"),
  ];
  const [head, step] = [await hub.client.getBlockNumber(), BigInt(LOGS_PER_RANGE / LOGS_PER_BLOCK)];
  let logs = 0;
  for (let fromBlock = 0n; fromBlock <= head; fromBlock += step) {
    const toBlock = fromBlock + step > head ? head : fromBlock + step - 1n;
    logs += parseEventLogs({ abi, logs: await hub.client.getLogs({ address, fromBlock, toBlock }) }).length;
  }
  return { seconds: (performance.now() - started) / 1000, logs };
}

interface CatchUp {
  store: StoreKind;
  /** From starting a relayer on an empty store until `/readyz` says that it is ready. */
  seconds: number;
  relayerCpuSeconds: number;
  postgresCpuSeconds: number;
  peakMb: number;
}

async function catchUp(chain: BusyChain, kind: StoreKind, profile?: string): Promise<CatchUp> {
  await using parts = new AsyncDisposableStack();
  const store = parts.adopt(await startStore(kind), (started) => started.stop());
  const relayer = parts.adopt(startChild<RelayerCalls>("relayer.ts", { profile }), (child) => child.stop());
  const usage = async () => ({
    relayer: await relayer.call("cpuUs"),
    postgres: kind === "postgres" ? await postgresCpuUs(store.url) : 0,
  });

  // The first answer also shows that its code has loaded, as viem's has.
  const before = await usage();
  const started = performance.now();
  await relayerReady(await relayer.call("start", { ...chain.relayerConfig, database: store.url }));
  const seconds = (performance.now() - started) / 1000;
  const [after, peakMb] = [await usage(), await relayer.call("peakMb")];

  await relayer.call("stop");
  const { db } = parts.adopt(await openDatabase(store.url), (opened) => opened.close());
  const { rows } = await sql<{ accepted: number; subscriptions: number }>`
    select (select count(*) from notifications where status = 'accepted') as accepted,
      (select count(*) from subscription_events) as subscriptions`.execute(db);
  assert.equal(rows[0]?.accepted, chain.blocks * NOTIFICATIONS_PER_BLOCK);
  assert.ok(rows[0].subscriptions >= chain.blocks * SUBSCRIPTION_LOGS_PER_BLOCK, "Subscriptions are missing");
  const relayerCpuSeconds = (after.relayer - before.relayer) / 1e6;
  return {
    store: kind,
    seconds,
    relayerCpuSeconds,
    postgresCpuSeconds: (after.postgres - before.postgres) / 1e6,
    peakMb,
  };
}

const { values } = parseArgs({
  options: {
    json: { type: "boolean" },
    logs: { type: "string", default: "100000" },
    days: { type: "string", default: "30" },
    runs: { type: "string", default: "1" },
    store: { type: "string" },
    profile: { type: "string" },
  },
});
const count = z.coerce.number().int().positive();
const { runs, ...size } = z
  .object({ logs: count, days: z.coerce.number().min(0.1).max(80), runs: count })
  .parse(values);
const kinds = storeKinds(values.store);

const machine = describeMachine();
await using running = new AsyncDisposableStack();
const chain = running.adopt(await startBusyChain(size), (started) => started.stop());

// The baseline runs before and after each relayer, and the better of the two times counts.
let baseline = await fetchAndDecode(chain);
const { logs } = baseline;
const stores: (CatchUp & { viemSeconds: number; share: number })[] = [];
for (const store of Array.from({ length: runs }, () => kinds).flat()) {
  const [before, run] = [baseline, await catchUp(chain, store, values.profile && resolve(values.profile))];
  baseline = await fetchAndDecode(chain);
  const viemSeconds = Math.min(before.seconds, baseline.seconds);
  stores.push({ ...run, viemSeconds, share: viemSeconds / run.seconds });
}

console.log(`${logs.toLocaleString("en")} logs over ${size.days} days.`);
table(Object.fromEntries(stores.map((run, index) => [index + 1, run])), 2);
for (const { store, share } of stores) {
  const what = `Share of viem's rate (${store}, Node ${process.version})`;
  if (store === "postgres") verdict(what, share, 0.33, "least");
  else console.log(`${what}: ${share.toFixed(3)}`);
}
if (values.json) {
  const baselineSeconds = Math.min(...stores.map(({ viemSeconds }) => viemSeconds));
  console.log(JSON.stringify({ logs, days: size.days, baselineSeconds, stores, machine }));
}
