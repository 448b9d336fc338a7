import assert from "node:assert/strict";
import { test } from "node:test";
import * as fc from "fast-check";
import { sql } from "kysely";
import { openEmbedded } from "../../../relayer/db/embedded.ts";
import { withHistoryLock } from "../../../relayer/db/history-lock.ts";
import { migrate } from "../../../relayer/db/migrate.ts";
import { rows } from "../../../relayer/db/rows.ts";
import { noFacts, removeFacts, storeFacts } from "../../../relayer/registry/facts.ts";
import { subscribersByDay } from "../../../relayer/registry/growth.ts";
import { listSubscribers } from "../../../relayer/registry/subscribers.ts";
import { listFailures } from "../../../relayer/reports/failures.ts";
import { createMetrics } from "../../../relayer/support/metrics.ts";
import { DAY } from "../../../relayer/support/time.ts";
import type { Account } from "../../../sdk/address.ts";
import { scratchFolder } from "../../support/process.ts";

const CHANNELS = ["0xc1", "0xc2"] as Account[];
const DAYS = { first: 1, last: 3 };

const event = fc.record({
  chain_id: fc.integer({ min: 1, max: 3 }),
  at: fc.integer({ min: 0, max: 9 }).map((half) => (half * DAY) / 2),
  channel: fc.constantFrom(...CHANNELS),
  account: fc.constantFrom("0xa1", "0xa2", "0xa3"),
  subscribed: fc.boolean(),
});
const reorg = fc.record({ chain_id: fc.integer({ min: 1, max: 3 }), seq: fc.nat(30) });

let seq = 0;
const placed = (events) => events.map((given) => ({ ...given, rank: given.chain_id, seq: seq++ }));

async function assertCounted(db, events) {
  const ordered = events.toSorted((a, b) => a.at - b.at || a.rank - b.rank || a.seq - b.seq);
  for (const channel of CHANNELS) {
    const own = ordered.filter((one) => one.channel === channel);
    const before = (end) => {
      const latest = new Map(own.filter(({ at }) => at < end).map((one) => [one.account, one.subscribed]));
      return [...latest.values()].filter(Boolean).length;
    };
    assert.deepEqual(await subscribersByDay(db, channel, DAYS), [2 * DAY, 3 * DAY, Infinity].map(before));
    assert.equal((await listSubscribers(db, channel, { limit: 9 })).length, before(Infinity));
    const counted = await db.selectFrom("subscriber_counts").select("events").where("channel", "=", channel).execute();
    assert.equal(counted[0]?.events ?? 0, own.length);
  }
}

test("counters", async (t) => {
  const { db, close } = await openEmbedded(scratchFolder());
  t.after(close);
  const write = (change) => withHistoryLock({ db, metrics: createMetrics() }, change);

  await t.test("start from what an older store holds", async () => {
    await migrate(db, "015-absences");
    const events = placed(await fc.sample(event, { seed: 1, numRuns: 40 }));
    await sql`insert into subscription_events select * from ${rows("subscription_events", events)}`.execute(db);
    await sql`
      insert into notifications (id, chain_id, seq, at, sender, channel, status, origin)
      values ('n', 1, 1, 1, '0xc1', '0xc1', 'accepted', 'chain')`.execute(db);
    await sql`
      insert into failed_pushes select 'n', gen_random_uuid(), 'Refused', 'fcm', 1 from generate_series(1, 3)
    `.execute(db);
    await migrate(db);
    await assertCounted(db, events);
    assert.deepEqual(await listFailures(db, "n"), [{ service: "fcm", reason: "Refused", count: 3 }]);
  });

  await t.test("of failures go with their notification", async () => {
    await db.deleteFrom("notifications").execute();
    assert.deepEqual(await db.selectFrom("failure_counts").selectAll().execute(), []);
  });

  await t.test("of subscribers equal a full count, in any order of arrival and through reorgs", async () => {
    const steps = fc.array(fc.oneof(fc.array(event, { maxLength: 8 }), reorg), { minLength: 6, maxLength: 12 });
    const property = fc.asyncProperty(steps, async (list) => {
      await db.deleteFrom("subscription_events").execute();
      seq = 0;
      let events = [];
      for (const step of list) {
        if (Array.isArray(step)) {
          const subscription_events = placed(step);
          await write((trx) => storeFacts(trx, { ...noFacts(), subscription_events }));
          events.push(...subscription_events);
        } else {
          await write((trx) => removeFacts(trx, step));
          events = events.filter((one) => one.chain_id !== step.chain_id || one.seq < step.seq);
        }
        await assertCounted(db, events);
      }
      await sql`update subscription_events set at = at + ${DAY} where chain_id = 2`.execute(db);
      await assertCounted(
        db,
        events.map((one) => (one.chain_id === 2 ? { ...one, at: one.at + DAY } : one)),
      );
    });
    await fc.assert(property, { seed: 16, numRuns: 20 });
  });
});
