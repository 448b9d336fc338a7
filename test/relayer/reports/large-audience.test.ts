import assert from "node:assert/strict";
import { hash } from "node:crypto";
import { test } from "node:test";
import { sql } from "kysely";
import { openDatabase } from "../../../relayer/db/open.ts";
import { parseCursor } from "../../../relayer/inbox/inbox.ts";
import { startJobs } from "../../../relayer/jobs/jobs.ts";
import type { ListPlace } from "../../../relayer/notifications/order.ts";
import { ensureChannelZero } from "../../../relayer/registry/channels.ts";
import { findChannel, searchChannels } from "../../../relayer/registry/directory.ts";
import { subscribersByDay } from "../../../relayer/registry/growth.ts";
import { listSubscribers } from "../../../relayer/registry/subscribers.ts";
import { countNextAudience } from "../../../relayer/reports/audiences.ts";
import { listFailures } from "../../../relayer/reports/failures.ts";
import { searchLog } from "../../../relayer/reports/log.ts";
import { countNextReach, reachByDay, sweepReach } from "../../../relayer/reports/reach.ts";
import { findReport, listReports, reportsOf } from "../../../relayer/reports/reports.ts";
import { describeSubscribers } from "../../../relayer/reports/subscriber-info.ts";
import { totalsByDay } from "../../../relayer/reports/totals.ts";
import { createLogger } from "../../../relayer/support/log.ts";
import { DAY, now } from "../../../relayer/support/time.ts";
import type { Account } from "../../../sdk/address.ts";
import type { LogPage } from "../../../sdk/owner-types.ts";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";
import { rowsRead } from "../../support/rows-read.ts";

const SIZE = 12_000;
const [LARGE, SMALL, LISTS] = ["1", "2", "3"].map((digit) => `0x${digit.repeat(40)}` as Account);
const TODAY = Math.floor(now() / DAY);
const DAYS = { first: TODAY - 29, last: TODAY };
const ACCOUNT = sql`'0x' || lpad(md5(i::text), 40, '0')`;
const SOMEBODY = `0x${hash("md5", "7").padStart(40, "0")}` as Account;

async function seed(db) {
  let seq = 0;
  const subscribe = async (on, channel, from, to, at, subscribed = true) => {
    await sql`
      insert into subscription_events select 1, ${seq}::int + i, ${at}, 1, ${channel}, ${ACCOUNT}, ${subscribed}
      from generate_series(${from}::int, ${to}::int) i`.execute(on);
    seq += 100_000;
  };
  const send = async (id, channel, { type = "broadcast", at = now(), open = 1, filter = null } = {}) => {
    await sql`
      insert into notifications (id, chain_id, seq, at, sender, channel, status, origin, type, content, filter)
      values (${id}, 0, ${++seq}, ${at}, ${channel}, ${channel}, 'accepted', 'api', ${type}, '{}', ${filter})
    `.execute(db);
    await sql`insert into deliveries (notification_id, open_jobs) values (${id}, ${open})`.execute(db);
  };

  await ensureChannelZero(db, 1);
  await sql`
    insert into channels select unnest(${[LARGE, SMALL, LISTS]}::text[]), standing, profile from channels`.execute(db);
  // The triggers make their plans while the tables are small.
  await subscribe(db, SMALL, 1, 10, now() - 3 * DAY);
  await subscribe(db, LISTS, 1, 10, now() - 3 * DAY);
  await subscribe(db, LARGE, 1, 2000, now() - 3 * DAY);
  await subscribe(db, LARGE, 2001, SIZE, now() - DAY);
  await sql`
    insert into choice_events select 1, i, ${now() - DAY}, 1, ${LARGE}, ${ACCOUNT}, '[{"kind":"boolean","enabled":false}]'
    from generate_series(1, 3000) i`.execute(db);
  await sql`
    insert into devices (account, sign_in, endpoint, p256dh, auth, vapid_public_key)
    select ${ACCOUNT}, '', i, '', '', '' from generate_series(1, 6000) i`.execute(db);

  const filter = JSON.stringify({ index: 0, count: 1, kind: "boolean", byDefault: true });
  await send("old", LARGE, { at: now() - 2 * DAY, open: 0 });
  await send("large", LARGE, { filter });
  await send("small", SMALL, { filter });
  await send("list", LISTS, { type: "subset", open: 0 });
  await sql`
    insert into recipients (notification_id, account, channel, at, chain_id, seq)
    select 'list', ${ACCOUNT}, ${LISTS}, 0, 0, 0 from generate_series(6, 3005) i`.execute(db);
  await sql`
    insert into failed_pushes select 'large', gen_random_uuid(), 'Refused', 'fcm', 0 from generate_series(1, 2500)
  `.execute(db);
  await sql`analyze`.execute(db);
  return { subscribe };
}

test("a large audience", { skip: withoutPostgres() }, async (t) => {
  const server = await startPostgres();
  const database = await openDatabase(server.url);
  const { db, close } = database;
  t.after(() => close().then(server.stop));
  // A verdict reads the queue's tables.
  await (await startJobs(database, createLogger("silent"), { failoverMs: 10_000 })).stop();
  const { subscribe } = await seed(db);
  const countAll = async () => {
    while (await countNextAudience(db));
  };

  await t.test("is read by no request, neither its channel's nor another's, while it changes", async () => {
    let newcomer = SIZE;
    for (const [channel, id] of [
      [LARGE, "large"],
      [SMALL, "small"],
    ] as const) {
      const requests = {
        report: (trx) => findReport(trx, channel, id),
        reports: (trx) => reportsOf(trx, [id]),
        list: (trx) => listReports(trx, channel, { limit: 20 }),
        failures: (trx) => listFailures(trx, id),
        growth: (trx) => subscribersByDay(trx, channel, DAYS),
        totals: (trx) => totalsByDay(trx, channel, DAYS),
        channel: (trx) => findChannel(trx, channel),
        directory: (trx) => searchChannels({ db: trx, config: {} }, { limit: 20, offset: 0 }),
        subscribers: (trx) => listSubscribers(trx, channel, { limit: 20 }),
        subscriber: (trx) => describeSubscribers(trx, channel, [SOMEBODY]),
        log: (trx) => searchLog(trx, channel, { limit: 20 }, "all"),
        account: (trx) => searchLog(trx, channel, { limit: 20, account: SOMEBODY }, "all"),
        reach: (trx) => reachByDay(trx, channel, 30),
      };
      for (const [name, request] of Object.entries(requests)) {
        const read = await rowsRead(db, async (trx) => {
          newcomer++;
          await subscribe(trx, LARGE, newcomer, newcomer, now() + 60);
          await request(trx);
        });
        assert.ok(read > 0 && read < 200, `${name} of the ${id} channel read ${read} rows`);
      }
    }
    await subscribe(db, LARGE, SIZE + 1, newcomer, now() + 61, false);
    assert.equal((await findChannel(db, LARGE)).subscribers, SIZE);
  });

  await t.test("is estimated from its day's subscribers, and then counted", async () => {
    const figures = async () =>
      (await listReports(db, LARGE, { limit: 20 })).notifications.map(({ inboxes, estimated, pushes }) => [
        inboxes,
        estimated,
        pushes.pending,
        pushes.failed,
      ]);
    assert.deepEqual(await figures(), [
      [SIZE, true, SIZE - 2500, 2500],
      [2000, true, 0, 0],
    ]);
    await countAll();
    assert.deepEqual(await figures(), [
      [SIZE - 3000, undefined, 500, 2500],
      [2000, undefined, 0, 0],
    ]);
    assert.equal(await countNextAudience(db), false);
  });

  await t.test("is counted once more when its pushes are done, with the subscribers that came late", async () => {
    await subscribe(db, LARGE, 20_001, 20_005, now() - 600);
    await sql`update deliveries set open_jobs = 0 where notification_id = 'large'`.execute(db);
    await findReport(db, LARGE, "large");
    await countAll();
    assert.equal((await findReport(db, LARGE, "large")).inboxes, SIZE - 3000 + 5);
    assert.equal(await countNextAudience(db), false);
  });

  await t.test("of named accounts is exact at once, and is not read again for a list", async () => {
    const listed = async (on) => (await listReports(on, LISTS, { limit: 20 })).notifications[0];
    assert.partialDeepStrictEqual(await listed(db), { recipients: 3000, inboxes: 10, estimated: true });
    const reports = await reportsOf(db, ["list", "small", "unknown"]);
    assert.deepEqual([...reports.keys()].sort(), ["list", "small"]);
    assert.partialDeepStrictEqual(reports.get("list"), { recipients: 3000, inboxes: 5 });
    assert.partialDeepStrictEqual(reports.get("small"), { recipients: 10, inboxes: 10, pushes: { pending: 10 } });
    assert.ok((await rowsRead(db, listed)) < 200);
    assert.deepEqual(await listed(db), reports.get("list"));
  });

  await t.test("has its reach counted in the background, when it is asked for and by the daily sweep", async () => {
    const counts = async (channel) =>
      (await reachByDay(db, channel, 30)).days.map((day) => [day.subscribers, day.reachable]);
    assert.deepEqual([await counts(LARGE), await counts(SMALL)], [[], [[10, 10]]]);
    while (await countNextReach(db));
    assert.deepEqual(await counts(LARGE), [[SIZE + 5, 6000]]);
    assert.equal(await countNextReach(db), false);

    await sql`update reach_counts set day = day - 1`.execute(db);
    await sweepReach(db);
    while (await countNextReach(db));
    assert.deepEqual(await counts(LARGE), Array(2).fill([SIZE + 5, 6000]));
  });

  await t.test("of alerts is searched a stretch at a time, and not for another channel or account", async () => {
    await sql`
      with sent as (
        insert into notifications (id, chain_id, seq, at, sender, channel, status, origin, type, content)
        select md5(i::text), 0, 10000000 + i, ${now() - SIZE}::bigint + i / 3, ${LARGE}, ${LARGE}, 'accepted', 'api', 'targeted', '{}'
        from generate_series(1, ${SIZE}::int) i returning *, seq - 10000000 as i
      ), named as (
        insert into recipients (notification_id, account, channel, at, chain_id, seq)
        select id, ${ACCOUNT}, channel, at, chain_id, seq from sent
      )
      insert into deliveries (notification_id, accepted) select id, (i % 1000 > 0)::int from sent`.execute(db);
    await sql`analyze`.execute(db);

    const bounded = async (most, channel, search) => {
      let page: LogPage;
      const read = await rowsRead(db, async (trx) => {
        page = await searchLog(trx, channel, { limit: 20, ...search }, "all");
      });
      assert.ok(read < most, `${JSON.stringify(search)} read ${read} rows`);
      return page;
    };
    await bounded(400, LARGE, {});
    await bounded(400, LARGE, { outcome: "delivered" });
    await bounded(400, LARGE, { before: now() - SIZE + 2000 });
    await bounded(200, SMALL, { outcome: "failed" });
    assert.equal((await bounded(200, LARGE, { type: "broadcast" })).entries.length, 2);
    assert.equal((await bounded(300, LARGE, { account: SOMEBODY })).entries.length, 3);
    assert.ok((await rowsRead(db, (trx) => reachByDay(trx, LISTS, 30))) < 200);

    await sql`update deliveries set inboxes = 1000000 where notification_id = 'large'`.execute(db);
    const short = await bounded(300, LARGE, { account: SOMEBODY });
    const rest = await bounded(300, LARGE, { account: SOMEBODY, cursor: parseCursor(short.next) });
    assert.deepEqual([short.entries.length, rest.entries.length, rest.next], [1, 2, null]);

    const found = [];
    for (let cursor: ListPlace | undefined, more = true; more; ) {
      const { entries, next, searchedTo } = await bounded(4500, LARGE, {
        outcome: "undelivered",
        type: "targeted",
        cursor,
      });
      found.push(...entries.map(({ id }) => id));
      assert.equal(searchedTo === undefined, next === null);
      [cursor, more] = [next ? parseCursor(next) : undefined, next !== null];
    }
    assert.deepEqual(
      found,
      Array.from({ length: 12 }, (_, index) => hash("md5", `${SIZE - 1000 * index}`)),
    );
  });
});
