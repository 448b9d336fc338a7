import assert from "node:assert/strict";
import { parseArgs } from "node:util";
import { z } from "zod";
import { relayerReady } from "../../devnet/relayer.ts";
import { startTogether } from "../../devnet/teardown.ts";
import { startRelayer } from "../../relayer/app/relayer.ts";
import type { InboxPage } from "../../sdk/api-types.ts";
import { createClient } from "../../sdk/client.ts";
import { type BusyChain, startBusyChain } from "../catch-up/busy-chain.ts";
import { type StoreKind, startStore, storeKinds } from "../catch-up/stores.ts";
import { NOTIFICATIONS_PER_BLOCK } from "../catch-up/traffic.ts";

const GROWTH = 10;
const DAYS = 30;
const PAGE_SIZE = 20;
const WARM_UP_ROUNDS = 30;
const ROUNDS = 150;

/** Starts a relayer that has read the chain, and gives the requests of its signed-in reader. */
function startReading(chain: BusyChain, kind: StoreKind) {
  return startTogether(async (keep) => {
    const store = keep(await startStore(kind));
    // With the shortest TTL nothing is left to push, so no delivery runs beside the requests.
    const relayer = keep(await startRelayer({ ...chain.relayerConfig, database: store.url, push: { defaultTtl: 1 } }));
    await relayerReady(relayer.url);
    const client = createClient({ url: relayer.url });
    await client.signIn(chain.reader);

    const limit = PAGE_SIZE;
    const cursor = (await client.inbox({ limit: 100 })).next;
    assert.ok(cursor, "The reader has too few notifications for a sixth page. Raise --logs.");
    const pages = {
      "first page": () => client.inbox({ limit }),
      "sixth page": () => client.inbox({ limit, cursor }),
      "unread only": () => client.inbox({ limit, unread: true }),
      spam: () => client.inbox({ limit, box: "spam" }),
    };
    return { pages };
  });
}

async function millisecondsOf(read: () => Promise<InboxPage>): Promise<number> {
  const started = performance.now();
  const { notifications } = await read();
  const elapsed = performance.now() - started;
  assert.equal(notifications.length, PAGE_SIZE);
  return elapsed;
}

function median(samples: number[]): number {
  return samples.toSorted((a, b) => a - b)[samples.length >> 1] as number;
}

async function compare(smallChain: BusyChain, largeChain: BusyChain, store: StoreKind) {
  await using parts = new AsyncDisposableStack();
  const small = parts.adopt(await startReading(smallChain, store), (started) => started.stop());
  const large = parts.adopt(await startReading(largeChain, store), (started) => started.stop());

  const results = [];
  for (const page of Object.keys(small.pages) as (keyof typeof small.pages)[]) {
    const rounds: { small: number; large: number }[] = [];
    for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
      const pair = { small: await millisecondsOf(small.pages[page]), large: await millisecondsOf(large.pages[page]) };
      if (round >= 0) rounds.push(pair);
    }
    const [smallMs, largeMs] = [median(rounds.map((pair) => pair.small)), median(rounds.map((pair) => pair.large))];
    results.push({ store, page, smallMs, largeMs, ratio: largeMs / smallMs });
  }
  return results;
}

const { values } = parseArgs({
  options: { json: { type: "boolean" }, logs: { type: "string", default: "10000" }, store: { type: "string" } },
});
const { logs } = z.object({ logs: z.coerce.number().int().positive() }).parse(values);
const kinds = storeKinds(values.store);

await using running = new AsyncDisposableStack();
const small = running.adopt(await startBusyChain({ logs, days: DAYS }), (started) => started.stop());
const large = running.adopt(await startBusyChain({ logs: logs * GROWTH, days: DAYS }), (started) => started.stop());

const pages = [];
for (const kind of kinds) pages.push(...(await compare(small, large, kind)));

const stored = [small, large].map(({ blocks }) => blocks * NOTIFICATIONS_PER_BLOCK);
console.log(`${stored.join(" against ")} stored notifications. The target is a ratio of 1.5 or less.`);
console.table(
  pages.map(({ store, page, smallMs, largeMs, ratio }) => ({
    store,
    page,
    "small, ms": Number(smallMs.toFixed(1)),
    "large, ms": Number(largeMs.toFixed(1)),
    ratio: Number(ratio.toFixed(2)),
  })),
);
if (values.json) console.log(JSON.stringify({ stored, pages }));
