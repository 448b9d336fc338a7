import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import * as fc from "fast-check";
import { sql } from "kysely";
import { openDatabase } from "../../../relayer/db/open.ts";
import { countUnread, parseCursor, readInbox } from "../../../relayer/inbox/inbox.ts";
import { markAllRead, markRead } from "../../../relayer/inbox/read-marks.ts";
import { candidates } from "../../../relayer/inbox/search.ts";
import { StreamHub } from "../../../relayer/inbox/stream/hub.ts";
import { openEventStream } from "../../../relayer/inbox/stream/sse.ts";
import { createLogger } from "../../../relayer/support/log.ts";
import { freshAddress } from "../../support/logs.ts";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";
import { eventually } from "../../support/wait.ts";
import { historyIn, many } from "./fixture.ts";

for (const store of ["embedded", "PostgreSQL"]) {
  describe(`reading on the ${store} store`, { skip: store === "PostgreSQL" && withoutPostgres() }, async () => {
    const postgres = store === "PostgreSQL" ? await startPostgres() : undefined;
    const database = await openDatabase(postgres?.url ?? "memory");
    const { db } = database;
    const hub = await StreamHub.start(database, { log: createLogger("silent"), streamsPerAccount: 2 });
    const { subscribe, send, arriveLate, withdraw } = historyIn(db);
    after(async () => {
      await hub.stop();
      await database.close();
      await postgres?.stop();
    });

    async function subscriber() {
      const [account, channel] = [freshAddress(), freshAddress()];
      await subscribe(account, channel, 0);
      return { account, channel };
    }

    async function follow(account, cursor?, pause?) {
      const events = [];
      const close = await hub.subscribe(account, cursor, {
        event(event) {
          events.push(event);
          return pause?.();
        },
        end: () => events.push({ type: "ended" }),
      });
      const seen = () => events.map((event) => event.notification?.title ?? event.type);
      return { events, close, until: (...expected) => eventually(() => assert.deepEqual(seen(), expected)) };
    }

    async function wholeBox(account, filters) {
      const found = [];
      for (let cursor: ReturnType<typeof parseCursor> | undefined; ; ) {
        const { notifications, next } = await readInbox(db, account, { ...filters, limit: 3, cursor });
        found.push(...notifications.map(({ id, read }) => [id, read]));
        if (!next) return found;
        cursor = parseCursor(next);
      }
    }

    test("boxes, marks, filters and counts agree with a model, in any order of arrival", async () => {
      const [at, channel] = [fc.integer({ min: 1, max: 6 }), fc.nat(1)];
      const toggles = fc.array(fc.record({ at, channel, on: fc.boolean() }), { maxLength: 6, size: "max" });
      const action = fc.constantFrom("broadcast", "broadcast", "target", "target", "mark", "all", "channel");
      const step = fc.record({ action, at, channel, box: fc.constantFrom("inbox", "spam", undefined) });

      const property = fc.asyncProperty(toggles, fc.array(step, { minLength: 12 }), async (changes, steps) => {
        const [account, ...channels] = many(3, freshAddress);
        for (const address of channels) {
          await sql`insert into channels (address, standing, profile) values (${address}, '{}', '{}')`.execute(db);
        }
        for (const { at, channel, on } of changes) await subscribe(account, channels[channel], at, on);
        const inOrder = changes.toSorted((a, b) => a.at - b.at);

        const model = [];
        for (const { action, at, channel, box } of steps) {
          if (action === "broadcast" || action === "target") {
            const [id] = await send(channels[channel], {
              title: "",
              at,
              to: action === "target" ? account : undefined,
            });
            const on = inOrder.findLast((change) => change.channel === channel && change.at <= at)?.on;
            if (on || action === "target") model.unshift({ id, at, channel, box: on ? "inbox" : "spam", read: false });
          } else if (action === "mark") {
            const chosen = model.filter((entry) => entry.at === at);
            await markRead(
              db,
              account,
              chosen.map(({ id }) => id),
            );
            for (const entry of chosen) entry.read = true;
          } else {
            await markAllRead(db, account, { box, channel: action === "all" ? undefined : channels[channel] });
            for (const entry of model) {
              entry.read ||= (action === "all" || entry.channel === channel) && entry.box === (box ?? entry.box);
            }
          }
        }

        model.sort((a, b) => b.at - a.at);
        const counts = await countUnread(db, account);
        for (const box of ["inbox", "spam"]) {
          const expected = (keep) => model.filter((e) => e.box === box && keep(e)).map(({ id, read }) => [id, read]);
          const unread = expected(({ read }) => !read);
          assert.deepEqual(await wholeBox(account, { box }), expected(Boolean));
          assert.deepEqual(await wholeBox(account, { box, unread: true }), unread);
          assert.deepEqual(
            await wholeBox(account, { box, channel: channels[1] }),
            expected(({ channel }) => channel),
          );
          assert.equal(counts[box], unread.length);
        }
      });
      await fc.assert(property, { seed: 5, numRuns: 12 });
    });

    test("a broadcast whose subscription is learnt after a mark-all is unread", async () => {
      const [account, channel] = many(2, freshAddress);
      const [id] = await send(channel, { title: "Early", at: 5 });
      await markAllRead(db, account, {});
      await subscribe(account, channel, 1);
      await arriveLate(id, account);
      assert.deepEqual(await countUnread(db, account), { inbox: 1, spam: 0 });
      await (await follow(account, 0)).until("ready", "Early");
    });

    test("a category that is off reaches neither box, nor the counts, nor the stream", async () => {
      const { account, channel } = await subscriber();
      const stream = await follow(account);
      const category = (byDefault) => ({
        at: 1,
        category: 1,
        filter: { index: 0, count: 1, kind: "boolean", byDefault },
      });
      await send(channel, { title: "Off", ...category(false) }, { title: "Off", to: account, ...category(false) });
      await send(channel, { title: "On", ...category(true) });
      await stream.until("ready", "On");
      const { notifications } = await readInbox(db, account, { box: "inbox", limit: 9 });
      assert.deepEqual(
        notifications.map(({ title, category }) => [title, category]),
        [["On", 1]],
      );
      assert.deepEqual(await countUnread(db, account), { inbox: 1, spam: 0 });
    });

    test("counts stop at 1,000, and a page reads few rows of a large store", async () => {
      const { account, channel } = await subscriber();
      await send(channel, ...many(3000, (at) => ({ title: "", at: at + 1, to: at % 2 ? account : undefined })));
      await sql`analyze`.execute(db);
      assert.deepEqual(await countUnread(db, account), { inbox: 1000, spam: 0 });
      await markAllRead(db, account, {});

      const rowsRead = (node) =>
        (node["Actual Rows"] + (node["Rows Removed by Filter"] ?? 0)) *
          node["Actual Loops"] *
          Number("Index Name" in node || node["Node Type"] === "Seq Scan") +
        (node.Plans ?? []).reduce((sum, child) => sum + rowsRead(child), 0);
      for (const filters of [{ box: "inbox" }, { box: "spam" }, { box: "inbox", unread: true }]) {
        const query = candidates({ account, limit: 20, ...filters });
        const { rows } = await sql`explain (analyze, format json) ${query}`.execute(db);
        const read = rowsRead(rows[0]["QUERY PLAN"][0].Plan);
        assert.ok(read < 500, `${JSON.stringify(filters)} read ${read} rows`);
      }
    });

    test("a stream has only its account's events, in order of arrival, and resumes from any of them", async () => {
      const { account, channel } = await subscriber();
      const stranger = freshAddress();
      await send(channel, { title: "Before", at: 1 });
      const [own, other] = [await follow(account), await follow(stranger)];
      const [id] = await send(channel, { title: "Private", at: 9, to: account });
      await send(channel, { title: "Older", at: 2 });
      await own.until("ready", "Private", "Older");
      await withdraw(id);
      await send(channel, { title: "Unasked", at: 3, to: stranger });

      await own.until("ready", "Private", "Older", "withdrawn");
      await other.until("ready", "Unasked");
      assert.deepEqual([own.events[1].box, other.events[1].box, own.events[3].id], ["inbox", "spam", id]);
      own.close();
      await (await follow(account, Number(own.events[0].cursor))).until("ready", "Older", "withdrawn");
      await (await follow(account, Number(own.events[2].cursor))).until("ready", "withdrawn");
      await assert.rejects(follow(account), { code: "too-many-streams" });
    });

    test("streams that join during a burst, or pause, miss and repeat nothing", async () => {
      const { account, channel } = await subscriber();
      const titles = many(240, String);
      const gate = Promise.withResolvers();
      const paused = await follow(account, undefined, () => gate.promise);
      const sending = (async () => {
        for (let from = 0; from < titles.length; from += 20) {
          await send(channel, ...titles.slice(from, from + 20).map((title) => ({ title, at: 1 })));
        }
      })();
      const joined = await follow(account, Number(paused.events[0].cursor));
      await sending;
      await joined.until("ready", ...titles);
      await paused.until("ready");
      gate.resolve();
      await paused.until("ready", ...titles);
    });

    test("a quiet stream has heartbeats, and one that nobody reads is dropped", async () => {
      const { account, channel } = await subscriber();
      const quiet = await openEventStream(hub, { account }, { heartbeatMs: 5 });
      for await (const chunk of quiet) if (String(chunk).endsWith(":\n\n")) break;

      const stalled = await openEventStream(hub, { account }, { patienceMs: 5 });
      await send(channel, ...many(40, () => ({ title: "", body: "x".repeat(8000), at: 1 })));
      await eventually(() => stalled.closed);
      await assert.doesNotReject(Promise.all([follow(account), follow(account)]), "both places are free again");
    });

    if (postgres) {
      test("the hub listens again after the database restarts", async () => {
        const { account, channel } = await subscriber();
        const stream = await follow(account);
        await postgres.restart();
        await eventually(async () => {
          const { rows } = await sql`select from pg_stat_activity where query like 'listen %'`.execute(db);
          return rows.length === 1;
        });
        await send(channel, { title: "After", at: 1 });
        await stream.until("ready", "After");
      });
    }
  });
}
