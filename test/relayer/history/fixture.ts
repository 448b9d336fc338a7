import assert from "node:assert/strict";
import { startPushService } from "../../../devnet/push-service/index.ts";
import { parseConfig } from "../../../relayer/config/config.ts";
import { openDatabase } from "../../../relayer/db/open.ts";
import { startFanOut } from "../../../relayer/delivery/fan-out.ts";
import { openPushQueue } from "../../../relayer/delivery/queue.ts";
import { applyLogs, rollBack, startRejudging } from "../../../relayer/history/history.ts";
import { readInbox } from "../../../relayer/inbox/inbox.ts";
import { startJobs } from "../../../relayer/jobs/jobs.ts";
import { createLogger } from "../../../relayer/support/log.ts";
import { createMetrics } from "../../../relayer/support/metrics.ts";
import { tailAfter } from "../../../relayer/support/position.ts";
import { WebPushClient } from "../../../relayer/transports/webpush/client.ts";
import { generateVapidKey } from "../../../relayer/transports/webpush/keys.ts";
import { PushThreads } from "../../../relayer/transports/webpush/threads.ts";
import { freshAddress } from "../../support/logs.ts";
import { eventually } from "../../support/wait.ts";

// These tests hand logs to the relayer directly, because real chains cannot be made to arrive in a chosen order.
export async function openHistory(location) {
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
  const options = { subject, vapidKeys: [key], policy: { extraHosts: [], allowLoopback: true } };
  const clients = {
    alerts: new WebPushClient(options),
    bulk: new PushThreads({ ...options, threads: 1, onError: assert.ifError }),
  };
  const parts = { db, config, clients, queue: history.pushQueue, metrics: createMetrics(), log: logger };
  await startFanOut({ ...parts, inboxUrl: "https://belfry.example/", chains: [] });

  return {
    db,
    history,
    rejudging: () => startRejudging(db, history, logger),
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
      await Promise.all([clients.alerts.close(), clients.bulk.close(), pushService.stop(), database.close()]);
    },
  };
}
