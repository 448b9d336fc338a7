import assert from "node:assert/strict";
import { parseArgs } from "node:util";
import { sql } from "kysely";
import { parseEventLogs } from "viem";
import { z } from "zod";
import { relayerReady } from "../../devnet/relayer.ts";
import { startRelayer } from "../../relayer/app/relayer.ts";
import { openDatabase } from "../../relayer/db/open.ts";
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

/** The seconds from starting a relayer on an empty store until `/readyz` says that it is ready. */
async function catchUp(chain: BusyChain, kind: StoreKind): Promise<number> {
  await using parts = new AsyncDisposableStack();
  const store = parts.adopt(await startStore(kind), (started) => started.stop());

  const started = performance.now();
  const relayer = parts.adopt(await startRelayer({ ...chain.relayerConfig, database: store.url }), (it) => it.stop());
  await relayerReady(relayer.url);
  const seconds = (performance.now() - started) / 1000;

  await relayer.stop();
  const { db } = parts.adopt(await openDatabase(store.url), (opened) => opened.close());
  const { rows } = await sql<{ accepted: number; subscriptions: number }>`
    select (select count(*) from notifications where status = 'accepted') as accepted,
      (select count(*) from subscription_events) as subscriptions`.execute(db);
  assert.equal(rows[0]?.accepted, chain.blocks * NOTIFICATIONS_PER_BLOCK);
  assert.ok(rows[0].subscriptions >= chain.blocks * SUBSCRIPTION_LOGS_PER_BLOCK, "Subscriptions are missing");
  return seconds;
}

const { values } = parseArgs({
  options: {
    json: { type: "boolean" },
    logs: { type: "string", default: "100000" },
    days: { type: "string", default: "30" },
    store: { type: "string" },
  },
});
const size = z
  .object({ logs: z.coerce.number().int().positive(), days: z.coerce.number().min(0.1).max(80) })
  .parse(values);
const kinds = storeKinds(values.store);

await using running = new AsyncDisposableStack();
const chain = running.adopt(await startBusyChain(size), (started) => started.stop());

// The baseline runs before and after each relayer, and its best time counts.
const baselines = [await fetchAndDecode(chain)];
const timed: { store: StoreKind; seconds: number }[] = [];
for (const store of kinds) {
  timed.push({ store, seconds: await catchUp(chain, store) });
  baselines.push(await fetchAndDecode(chain));
}
const baseline = baselines.reduce((best, run) => (run.seconds < best.seconds ? run : best));
const stores = timed.map((run) => ({ ...run, share: baseline.seconds / run.seconds }));

const rowOf = (seconds: number) => ({
  seconds: Number(seconds.toFixed(1)),
  "logs a second": Math.round(baseline.logs / seconds),
  "share of viem's rate": Number((baseline.seconds / seconds).toFixed(2)),
});
console.log(`${baseline.logs} logs over ${size.days} days. The target is a share of 0.33 or more.`);
console.table({
  "viem alone": rowOf(baseline.seconds),
  ...Object.fromEntries(stores.map(({ store, seconds }) => [store, rowOf(seconds)])),
});
if (values.json) {
  console.log(JSON.stringify({ logs: baseline.logs, days: size.days, baselineSeconds: baseline.seconds, stores }));
}
