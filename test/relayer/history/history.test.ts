import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import * as fc from "fast-check";
import { startPushService } from "../../../devnet/push-service/index.ts";
import { parseConfig } from "../../../relayer/config/config.ts";
import { openDatabase } from "../../../relayer/db/open.ts";
import { startFanOut } from "../../../relayer/delivery/fan-out.ts";
import { openPushQueue } from "../../../relayer/delivery/queue.ts";
import { saveDocument } from "../../../relayer/documents/store.ts";
import { applyLogs, rollBack } from "../../../relayer/history/history.ts";
import { readInbox } from "../../../relayer/inbox/inbox.ts";
import { startJobs } from "../../../relayer/jobs/jobs.ts";
import { createLogger } from "../../../relayer/support/log.ts";
import { createMetrics } from "../../../relayer/support/metrics.ts";
import { tailAfter } from "../../../relayer/support/position.ts";
import { now } from "../../../relayer/support/time.ts";
import { WebPushClient } from "../../../relayer/transports/webpush/client.ts";
import { generateVapidKey } from "../../../relayer/transports/webpush/keys.ts";
import { channelCreated, freshAddress, log, sent } from "../../support/logs.ts";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";
import { eventually } from "../../support/wait.ts";

// These tests hand logs to the relayer directly, because real chains cannot be made to arrive in a chosen order.
async function openHistory(location) {
  const key = generateVapidKey();
  const subject = "mailto:ops@belfry.example";
  const [comm, token, core] = [freshAddress(), freshAddress(), freshAddress()];
  const chains = [{ chainId: 1, rpc: "http://127.0.0.1", comm, token, core }];
  const config = parseConfig({ vapid: { subject, privateKey: key.privateKey }, chains, retentionDays: "forever" });
  const logger = createLogger("warn");
  const database = await openDatabase(location);
  const { db } = database;
  const jobs = await startJobs(database, logger);
  const history = { config, pushQueue: await openPushQueue(jobs), metrics: createMetrics() };
  const pushService = await startPushService({ port: 0 });
  const pushClient = new WebPushClient({ subject, vapidKeys: [key], policy: { extraHosts: [], allowLoopback: true } });
  const clients = { alerts: pushClient, bulk: pushClient };
  const parts = { db, config, clients, queue: history.pushQueue, metrics: createMetrics(), log: logger };
  await startFanOut({ ...parts, inboxUrl: "https://belfry.example/", chains: [] });

  return {
    db,
    apply: (...logs) => applyLogs(db, history, logs),
    orphan: (first) => rollBack(db, history, tailAfter(first.chainId, first.blockNumber - 1)),
    titles: async (account, box = "inbox") =>
      (await readInbox(db, account, { box, limit: 100 })).notifications.map(({ title }) => title),
    idle: () =>
      eventually(
        async () => !(await db.selectFrom("deliveries").select("gone").where("open_jobs", "<>", 0).executeTakeFirst()),
      ),
    async device(account) {
      const device = pushService.createDevice(key.publicKey);
      const { endpoint, keys } = device.subscription;
      await db
        .insertInto("devices")
        .values({ account, sign_in: "", endpoint, ...keys, vapid_public_key: key.publicKey })
        .execute();
      return device;
    },
    async close() {
      await jobs.stop();
      await Promise.all([pushClient.close(), pushService.stop(), database.close()]);
    },
  };
}

for (const store of ["embedded", "PostgreSQL"]) {
  describe(`history on the ${store} store`, { skip: store === "PostgreSQL" && withoutPostgres() }, async () => {
    const postgres = store === "PostgreSQL" ? await startPostgres() : undefined;
    const { db, apply, orphan, titles, idle, device, close } = await openHistory(postgres?.url ?? "memory");
    after(() => close().then(() => postgres?.stop()));

    test("inboxes depend on what happened, in whichever order the chains are read", async () => {
      const step = fc.record({
        chainId: fc.constantFrom(1, 2, 3),
        action: fc.constantFrom("Subscribe", "Unsubscribe", "broadcast", "targeted"),
        after: fc.constantFrom(2, 14, 30, 32),
      });
      const steps = fc.array(step, { minLength: 8, maxLength: 16 });
      const property = fc.asyncProperty(
        steps,
        fc.nat(4),
        fc.array(fc.nat(2), { minLength: 18 }),
        async (steps, created, turns) => {
          const [channel, user] = [freshAddress(), freshAddress()];
          let time = 0;
          const timed = steps.map((step) => {
            time += step.after;
            return { ...step, at: time };
          });
          const creation = { chainId: 1, at: timed[created].at - 1 };
          const expected = { inbox: [], spam: [] };
          let subscribed = false;
          const logs = timed.flatMap(({ chainId, action, at }, index) => {
            const first = index === created ? channelCreated(creation.at, channel) : [];
            if (action.endsWith("ubscribe")) {
              subscribed = action === "Subscribe";
              return [...first, log(chainId, at, action, { channel, user })];
            }
            const tolerated = (fact) => fact.chainId !== chainId && fact.at > at && fact.at <= at + 30;
            const counts = subscribed || timed.some((fact) => fact.action === "Subscribe" && tolerated(fact));
            const box = counts ? "inbox" : action === "targeted" && "spam";
            if ((index >= created || tolerated(creation)) && box) expected[box].unshift(String(at));
            return [...first, sent(chainId, at, channel, `0+${action === "targeted" ? 3 : 1}+${at}+`, user)];
          });

          const unread = Map.groupBy(logs, ({ chainId }) => chainId);
          for (const turn of turns) {
            const behind = [...unread.values()].filter((chain) => chain.length > 0);
            if (behind.length === 0) break;
            await apply(...behind[turn % behind.length].splice(0, 2));
          }
          assert.deepEqual({ inbox: await titles(user), spam: await titles(user, "spam") }, expected);
        },
      );
      await fc.assert(property, { seed: 8030, numRuns: 25 });
    });

    test("a push goes out when its channel, and later its subscriber, are read after it", async () => {
      const [channel, user, at] = [freshAddress(), freshAddress(), now()];
      const phone = await device(user);
      await apply(sent(2, at, channel, "0+1+Early+"));
      await apply(...channelCreated(at - 9, channel));
      await idle();
      await apply(log(3, at - 5, "Subscribe", { channel, user }));
      assert.match((await phone.next()).text, /Early/);
      await apply(log(1, at - 4, "Subscribe", { channel, user }));
      await idle();
      assert.equal(phone.received.length, 1);
    });

    test("an orphaned unsubscribe no longer keeps a push back", async () => {
      const [channel, user, at] = [freshAddress(), freshAddress(), now()];
      const phone = await device(user);
      await apply(...channelCreated(at - 9, channel), log(1, at - 8, "Subscribe", { channel, user }));
      const left = log(3, at - 5, "Unsubscribe", { channel, user });
      await apply(left);
      await apply(sent(2, at, channel, "0+3+Still yours+", user));
      await idle();
      assert.equal(phone.received.length, 0);
      await orphan(left);
      assert.match((await phone.next()).text, /Still yours/);
    });

    test("cheap logs that name one long list store little, and nothing until their pushClient is a channel", async () => {
      const [channel, at] = [freshAddress(), now() - 10 * 86_400];
      const recipients = Array.from({ length: 100 }, freshAddress);
      const document = { notification: { title: "List" }, data: { type: 4 }, recipients };
      const cid = await saveDocument(db, Buffer.from(JSON.stringify(document)));
      const stored = async () =>
        (await db.selectFrom("recipients").select("account").where("channel", "=", channel).execute()).length;

      const first = sent(2, at + 1, channel, `1+${cid}`);
      const disguised = sent(2, at + 1, channel, `1+${cid}`, recipients[0]);
      await apply(...Array.from({ length: 250 }, (_, logIndex) => ({ ...first, logIndex })), disguised);
      assert.equal(await stored(), 0);
      await apply(...channelCreated(at, channel));
      assert.equal(await stored(), 10 * recipients.length);
    });

    test("history past its TTL fills the inbox and is not pushed", async () => {
      const [channel, user, at] = [freshAddress(), freshAddress(), now() - 86_401];
      const phone = await device(user);
      await apply(
        ...channelCreated(at, channel),
        log(1, at, "Subscribe", { channel, user }),
        sent(1, at, channel, "0+1+Old+"),
      );
      await idle();
      assert.deepEqual([await titles(user), phone.received], [["Old"], []]);
    });

    test("a channel that a contract created sends only from its own chain", async () => {
      const [channel, user] = [freshAddress(), freshAddress()];
      await apply(...channelCreated(1, channel, { createdByKey: false }), log(1, 2, "Subscribe", { channel, user }));
      await apply(sent(1, 3, channel, "0+1+Home+"));
      await apply(sent(2, 4, channel, "0+1+Same address elsewhere+"));
      assert.deepEqual(await titles(user), ["Home"]);
    });

    test("a broadcast of several pages reaches each device once", async () => {
      const [channel, at] = [freshAddress(), now()];
      const users = Array.from({ length: 1100 }, freshAddress);
      const phones = await Promise.all([0, 498, 499, 500, 999, 1000, 1099].map((index) => device(users[index])));
      await apply(...channelCreated(at, channel), ...users.map((user) => log(1, at, "Subscribe", { channel, user })));
      await apply(sent(1, at, channel, "0+1+All+"));
      await apply(sent(1, at, channel, `2+${JSON.stringify({ notification: { title: "Some" }, recipients: users })}`));
      await idle();
      assert.deepEqual(
        phones.map(({ received }) => received.length),
        [2, 2, 2, 2, 2, 2, 2],
      );
    });
  });
}
