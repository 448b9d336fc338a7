import assert from "node:assert/strict";
import { test } from "node:test";
import { sql } from "kysely";
import { withHistoryLock } from "../../../relayer/db/history-lock.ts";
import { openDatabase } from "../../../relayer/db/open.ts";
import { openPushQueue } from "../../../relayer/delivery/queue.ts";
import { recordArrivals } from "../../../relayer/inbox/arrivals.ts";
import { startJobs } from "../../../relayer/jobs/jobs.ts";
import { retryFailed } from "../../../relayer/reports/failures.ts";
import { pruneSubtotals, sweepSubtotals } from "../../../relayer/reports/subtotals.ts";
import { totalsByDay } from "../../../relayer/reports/totals.ts";
import { createLogger } from "../../../relayer/support/log.ts";
import { createMetrics } from "../../../relayer/support/metrics.ts";
import { DAY, now } from "../../../relayer/support/time.ts";
import type { Account } from "../../../sdk/address.ts";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";
import { rowsRead } from "../../support/rows-read.ts";

const [BUSY, QUIET] = ["0xb", "0xc"] as Account[];
const TODAY = Math.floor(now() / DAY);
const DAYS = { first: TODAY - 3, last: TODAY };
const MIDNIGHT = (TODAY - 1) * DAY;

test("a busy channel's statistics", { skip: withoutPostgres() }, async (t) => {
  const server = await startPostgres();
  await using parts = new AsyncDisposableStack();
  parts.defer(server.stop);
  const database = parts.adopt(await openDatabase(server.url), ({ close }) => close());
  const { db } = database;

  const arrive = (ids) =>
    withHistoryLock({ db, metrics: createMetrics() }, (trx) =>
      recordArrivals(
        trx,
        ids.map((id) => ({ id })),
      ),
    );
  /** A hundred in each second, with one push accepted for each and one gone for every tenth. */
  async function send(prefix, channel, count, since, open = sql`i % 500 = 0`) {
    const { rows } = await sql<{ id: string }>`
      with sent as (
        insert into notifications (id, chain_id, seq, at, sender, channel, status, origin, type, content)
        select ${prefix}::text || i, 0, i, ${since}::bigint + i / 100, ${channel}, ${channel}, 'accepted', 'api', 'broadcast', '{}'
        from generate_series(0, ${count - 1}) i returning id, seq as i
      )
      insert into deliveries (notification_id, accepted, gone, open_jobs)
      select id, 1, (i % 10 = 0)::int, (${open})::int from sent returning notification_id as id`.execute(db);
    await arrive(rows.map(({ id }) => id));
  }
  async function assertExact(channel) {
    const { rows } = await sql`
      select count(n.id) as notifications, jsonb_build_object(
        'accepted', coalesce(sum(accepted), 0), 'gone', coalesce(sum(gone), 0),
        'failed', count(*) filter (where n.id in (select notification_id from failed_pushes))
      ) as pushes
      from generate_series(${DAYS.first}::int, ${DAYS.last}::int) day
      left join notifications n on least(${TODAY}, n.at / ${DAY}) = day and channel = ${channel} and status = 'accepted'
      left join deliveries on notification_id = n.id group by day order by day`.execute(db);
    assert.deepEqual(
      (await totalsByDay(db, channel, DAYS)).map(({ date, ...totals }) => totals),
      rows,
    );
  }
  const cost = (channel) => rowsRead(db, (trx) => totalsByDay(trx, channel, DAYS));
  async function assertExactThenCheap() {
    await assertExact(BUSY);
    await sweepSubtotals(db);
    await assertExact(BUSY);
    const read = await cost(BUSY);
    assert.ok(read < 800, `${read} rows were read`);
  }

  await send("a", BUSY, 6100, MIDNIGHT - 20);
  await send("q", QUIET, 5, MIDNIGHT);
  await sql`
    with device as (
      insert into devices (account, sign_in, endpoint, p256dh, auth, vapid_public_key)
      values ('0xa', '', 'https://push.example/1', '', '', '') returning id
    )
    insert into failed_pushes select 'a7', id, 'Refused', 'other', 0 from device`.execute(db);
  await sql`analyze`.execute(db);

  await t.test("are added up in the background, on each side of midnight", async () => {
    assert.ok((await cost(BUSY)) > 6100);
    assert.ok((await cost(QUIET)) < 100);
    await assertExactThenCheap();
    await assertExact(QUIET);
  });

  await t.test("follow the pushes that were still open", async () => {
    await sql`update deliveries set open_jobs = 0, accepted = 5 where open_jobs > 0`.execute(db);
    await assertExact(BUSY);
    await sql`update subtotals set redo_at = 0 where redo_at is not null`.execute(db);
    await assertExactThenCheap();
    assert.deepEqual(await db.selectFrom("subtotals").select("open").distinct().execute(), [{ open: [] }]);
  });

  await t.test("follow what arrives late, and what passes to another channel", async () => {
    await send("late", BUSY, 3, MIDNIGHT + 35);
    await sql`update notifications set channel = ${QUIET} where id = 'a5500'`.execute(db);
    await arrive(["a5500"]);
    await assertExactThenCheap();
  });

  await t.test("follow a retry", async () => {
    const jobs = parts.adopt(await startJobs(database, createLogger("silent")), (started) => started.stop());
    assert.equal(await retryFailed(db, await openPushQueue(jobs), "a7", 60), 1);
    await assertExactThenCheap();
  });

  await t.test("follow a delivery that reopens with no arrival", async () => {
    await sql`update deliveries set open_jobs = 1 where notification_id = 'a3001'`.execute(db);
    await sql`update deliveries set open_jobs = 0, accepted = 9 where notification_id = 'a3001'`.execute(db);
    await assertExactThenCheap();
  });

  await t.test("wait for a burst to be pushed", async () => {
    const subtotals = async () => (await db.selectFrom("subtotals").select("since").execute()).length;
    const before = await subtotals();
    await send("burst", BUSY, 1000, (TODAY + 1) * DAY, sql`true`);
    await sweepSubtotals(db);
    assert.equal(await subtotals(), before);
    await sql`update deliveries set open_jobs = 0, accepted = 2 where open_jobs > 0`.execute(db);
    await sweepSubtotals(db);
    assert.equal(await subtotals(), before + 1);
    assert.deepEqual(await db.selectFrom("changed_days").selectAll().execute(), []);
  });

  await t.test("go with the notifications that are pruned", async () => {
    await sql`delete from notifications where at < ${MIDNIGHT - 15}`.execute(db);
    await pruneSubtotals(db, MIDNIGHT - 15);
    await assertExact(BUSY);
  });
});
