import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { after, describe, type TestContext, test } from "node:test";
import { startPushService } from "../../../devnet/push-service/index.ts";
import { parseConfig } from "../../../relayer/config/config.ts";
import { openDatabase } from "../../../relayer/db/open.ts";
import { startFanOut } from "../../../relayer/delivery/fan-out.ts";
import { openPushQueue } from "../../../relayer/delivery/queue.ts";
import { applyLogs, rollBack } from "../../../relayer/history/history.ts";
import { startJobs } from "../../../relayer/jobs/jobs.ts";
import { listFailures, retryAllFailed, retryFailed } from "../../../relayer/reports/failures.ts";
import { createLogger } from "../../../relayer/support/log.ts";
import { createMetrics } from "../../../relayer/support/metrics.ts";
import { tailAfter } from "../../../relayer/support/position.ts";
import { now } from "../../../relayer/support/time.ts";
import { WebPushClient } from "../../../relayer/transports/webpush/client.ts";
import { generateVapidKey } from "../../../relayer/transports/webpush/keys.ts";
import { PushThreads } from "../../../relayer/transports/webpush/threads.ts";
import { channelCreated, freshAddress, log, sent } from "../../support/logs.ts";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";
import { eventually } from "../../support/wait.ts";

const key = generateVapidKey();
const subject = "mailto:ops@belfry.example";
const chains = [
  { chainId: 1, rpc: "http://127.0.0.1", comm: freshAddress(), token: freshAddress(), core: freshAddress() },
];
const config = parseConfig({ vapid: { subject, privateKey: key.privateKey }, chains });
const logger = createLogger("warn");

async function open(t: TestContext, url: string) {
  const database = await openDatabase(url);
  const { db } = database;
  const producer = await startJobs(database, logger);
  const history = { config, pushQueue: await openPushQueue(producer), metrics: createMetrics() };
  const parts: { stop(): Promise<void> }[] = [{ stop: () => database.close() }, producer];
  t.after(async () => {
    for (const part of parts.toReversed()) await part.stop();
  });
  const apply = (...logs) => applyLogs(db, history, logs);

  return {
    db,
    history,
    apply,
    /** Its sends never time out, so whatever waits for a stalled service waits for good. */
    async deliver(schedule = (send: () => void): unknown => send()) {
      const policy = { extraHosts: [], allowLoopback: true };
      const options = { subject, vapidKeys: [key], policy, timeoutMs: 3_600_000 };
      const bulk = new PushThreads({ ...options, threads: 2, onError: assert.ifError });
      const sendEach: typeof bulk.sendEach = (...batch) => void schedule(() => bulk.sendEach(...batch));
      const clients = { alerts: new WebPushClient(options), bulk: { sendEach, capacity: bulk.capacity } };
      const jobs = await startJobs(database, logger);
      const context = {
        db,
        config,
        clients,
        queue: await openPushQueue(jobs),
        metrics: createMetrics(),
        log: logger,
      };
      await startFanOut({ ...context, inboxUrl: "https://belfry.example/", chains: [] });
      let stopped: Promise<void> | undefined;
      const process = {
        stop: () =>
          (stopped ??= jobs
            .stop()
            .then(() => clients.alerts.close())
            .then(() => bulk.close())),
      };
      parts.push(process);
      return process;
    },
    async channel() {
      const channel = freshAddress();
      await apply(...channelCreated(now() - 100, channel));
      return channel;
    },
    /** A subscriber with some devices, at a push service of its own unless one is given. */
    async reader(channel, count: number, answer?, shared?) {
      const service = shared ?? (await startPushService({ port: 0 }));
      if (!shared) parts.unshift(service);
      const account = freshAddress();
      await apply(log(1, now() - 50, "Subscribe", { channel, user: account }));
      const devices = Array.from({ length: count }, () => service.createDevice(key.publicKey));
      const rows = devices.map(({ subscription: { endpoint, keys } }) => {
        return { account, sign_in: randomBytes(8).toString("hex"), endpoint, ...keys, vapid_public_key: key.publicKey };
      });
      await db.insertInto("devices").values(rows).execute();
      const reader = {
        account,
        answer,
        service,
        posts: 0,
        pushes: () => devices.flatMap(({ received }) => received.map(({ text }) => JSON.parse(text).notification)),
      };
      for (const device of devices) {
        device.intercept(() => {
          reader.posts++;
          return reader.answer?.();
        });
      }
      return reader;
    },
    idle: () =>
      eventually(async () => {
        const all = await db.selectFrom("deliveries").selectAll().execute();
        return all.every(({ open_jobs }) => open_jobs === 0) && all;
      }),
  };
}

describe("push services", { skip: withoutPostgres(), concurrency: true }, async () => {
  const postgres = await startPostgres();
  after(() => postgres.stop());

  test("an alert does not wait for the threads that send a broadcast", async (t) => {
    const { apply, channel, reader, deliver } = await open(t, await postgres.createDatabase());
    const news = await channel();
    const subscriber = await reader(news, 20);
    const stuck: (() => void)[] = [];
    let working = false;
    await deliver((send) => (working ? send() : stuck.push(send)));
    await apply(sent(1, now(), news, "0+1+News+For all"));
    await eventually(() => stuck.length > 0);

    await apply(sent(1, now(), news, "0+3+Alert+For one", subscriber.account));
    await eventually(() => subscriber.pushes().length === 20);
    assert.ok(subscriber.pushes().every(({ title }) => title === "Alert"));
    working = true;
    for (const send of stuck) send();
    await eventually(() => subscriber.pushes().length === 40);
  });

  test("a stalled service and a dead one delay no other, and get their backlog when they recover", async (t) => {
    const { apply, channel, reader, deliver, idle } = await open(t, await postgres.createDatabase());
    const [news, stall] = [await channel(), Promise.withResolvers<void>()];
    const stalled = await reader(news, 40, () => stall.promise);
    const dead = await reader(news, 40, () => ({ status: 503 }));
    const healthy = await reader(news, 2);
    await deliver();
    for (let index = 0; index < 8; index++) {
      await apply(sent(1, now(), news, "0+1+All+Body"), sent(1, now(), news, "0+3+One+Body", stalled.account));
    }
    await apply(sent(1, now(), news, "0+3+Alert+Body", healthy.account));
    await eventually(() => healthy.pushes().length === 18);
    assert.ok(stalled.posts <= 128 && dead.posts < 320, `${stalled.posts} and ${dead.posts} requests`);

    dead.answer = undefined;
    await eventually(() => dead.pushes().length === 320);
    stall.resolve();
    const deliveries = await idle();
    assert.deepEqual([stalled.pushes().length, dead.pushes().length, healthy.pushes().length], [640, 320, 18]);
    assert.equal(
      deliveries.reduce((sum, { accepted }) => sum + accepted, 0),
      978,
    );
    assert.ok(deliveries.every(({ retrying }) => retrying === 0));
  });

  test("devices that always get 500 do not hold a healthy device's alert", async (t) => {
    const { apply, channel, reader, deliver } = await open(t, await postgres.createDatabase());
    const news = await channel();
    const broken = await reader(news, 6, () => ({ status: 500, headers: { "retry-after": "3600" } }));
    const healthy = await reader(news, 1, undefined, broken.service);
    await deliver();
    await apply(sent(1, now(), news, "0+3+First+Body", broken.account));
    await eventually(() => broken.posts === 6);
    await apply(sent(1, now(), news, "0+3+Alert+Body", healthy.account));
    await eventually(() => healthy.pushes().length === 1);
    assert.equal(broken.posts, 6);
  });

  test("a channel's long queue does not stand before another channel", async (t) => {
    const { apply, channel, reader, deliver } = await open(t, await postgres.createDatabase());
    const [loud, quiet, served] = [await channel(), await channel(), Promise.withResolvers<number>()];
    const flooded = await reader(loud, 1);
    const other = await reader(quiet, 1, () => served.resolve(flooded.posts));
    await apply(...Array.from({ length: 200 }, () => sent(1, now(), loud, "0+3+Again+Body", flooded.account)));
    await apply(sent(1, now(), quiet, "0+3+Once+Body", other.account));
    await deliver();
    assert.ok((await served.promise) < 100);
  });

  test("a push in flight at shutdown is sent by the next process", async (t) => {
    const { db, apply, channel, reader, deliver, idle } = await open(t, await postgres.createDatabase());
    const news = await channel();
    const slow = await reader(news, 1, () => new Promise(() => {}));
    const first = await deliver();
    await apply(sent(1, now(), news, "0+1+Title+Body"));
    await eventually(() => slow.posts === 1);
    await first.stop();
    slow.answer = undefined;
    await deliver();
    assert.partialDeepStrictEqual(await idle(), [{ accepted: 1, retrying: 0 }]);
    assert.deepEqual(await db.selectFrom("failed_pushes").selectAll().execute(), []);
  });

  test("what failed is sent again a few times, and nothing once it is withdrawn", async (t) => {
    const { db, history, apply, channel, reader, deliver, idle } = await open(t, await postgres.createDatabase());
    const news = await channel();
    const throttled = await reader(news, 1, () => ({ status: 429, headers: { "retry-after": "86400" } }));
    const [refused, healthy] = [await reader(news, 1, () => ({ status: 403 })), await reader(news, 1)];
    const running = await deliver();
    const event = sent(1, now(), news, "0+1+Title+Body");
    await apply(event);
    const [{ notification_id: id }] = await idle();
    assert.deepEqual(await listFailures(db, id), [
      { service: "other", reason: "HTTP 403", count: 1 },
      { service: "other", reason: "HTTP 429", count: 1 },
    ]);

    throttled.answer = undefined;
    for (const devices of [2, 1, 1]) {
      assert.equal(await retryFailed(db, history.pushQueue, id, 60), devices);
      await idle();
    }
    await assert.rejects(retryFailed(db, history.pushQueue, id, 60), { code: "retries-spent" });
    assert.deepEqual([throttled.pushes().map(({ tag }) => tag), healthy.posts, refused.posts], [[id], 1, 4]);

    await running.stop();
    const all = (since: number) => retryAllFailed(db, history.pushQueue, { since, defaultTtl: 60 });
    assert.deepEqual(await all(now() + 60), { notifications: 0, devices: 0 });
    assert.deepEqual(await all(0), { notifications: 1, devices: 1 });
    await rollBack(db, history, tailAfter(1, event.blockNumber - 1));
    await deliver();
    await idle();
    assert.equal(refused.posts, 4);
  });
});
