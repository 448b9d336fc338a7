import pLimit from "p-limit";
import type { Logger } from "pino";
import type { Device } from "../accounts/devices.ts";
import type { Config } from "../config.ts";
import type { Db } from "../db/database.ts";
import { holdHistory } from "../db/history-lock.ts";
import type { Job } from "../db/jobs.ts";
import type { Metrics } from "../metrics.ts";
import { now } from "../time.ts";
import { pushServiceOf } from "../webpush/endpoint.ts";
import type { PushResult, WebPushSender } from "../webpush/sender.ts";
import { devicesFor, loadOutgoing, type Outgoing, planPages } from "./audience.ts";
import { type Attempt, recordAttempts } from "./outcomes.ts";
import { pushPayload } from "./payload.ts";
import { type PushQueue, type PushTask, parkTask, queueTasks } from "./queue.ts";

export interface FanOut {
  db: Db;
  config: Config;
  queue: PushQueue;
  sender: WebPushSender;
  metrics: Metrics;
  log: Logger;
  inboxUrl: string;
  /** Gives the other chains a moment to be read up to a notification, so that a recent unsubscribe is heeded. */
  awaitOtherChains(sent: { at: number; chain_id: number }): Promise<void>;
}

const WORKERS = { direct: 4, bulk: 2, retry: 2 };
const IN_FLIGHT_PER_TASK = 64;

/** Starts the workers that turn queued tasks into pushes. They stop with the job queue. */
export async function startFanOut(fanOut: FanOut): Promise<void> {
  for (const lane of ["direct", "bulk", "retry"] as const) {
    await fanOut.queue[lane].work(WORKERS[lane], (job) => runTask(fanOut, job));
  }
}

async function runTask(fanOut: FanOut, { data: task, finish }: Job<PushTask>): Promise<void> {
  const { db, queue } = fanOut;
  if (task.kind === "direct" || (task.kind === "plan" && task.after === "")) {
    const sent = await loadOutgoing(db, task.id);
    if (sent) await fanOut.awaitOtherChains(sent);
  }

  const notification = await begin(db, task.id);
  if (!notification) return;
  if (notification.status !== "accepted") return finish((trx) => setAside(trx, queue, task));

  const { push_until: pushUntil } = notification;
  if (task.kind === "plan") {
    const pages = await planPages(db, notification, task);
    return finish(async (trx) => {
      await recordAttempts(trx, queue, { task, attempts: [], pushUntil });
      await queueTasks(trx, queue, pages);
    });
  }
  const attempts = await push(fanOut, notification, await devicesFor(db, notification, task));
  await finish((trx) => recordAttempts(trx, queue, { task, attempts, pushUntil }));
}

// Whoever stores a subscription either commits before this, and is in the audience, or sees `started` and sends its own.
function begin(db: Db, id: string): Promise<Outgoing | undefined> {
  return db.transaction().execute(async (trx) => {
    await holdHistory(trx);
    const notification = await loadOutgoing(trx, id);
    if (notification?.status !== "accepted") return notification;
    await trx
      .updateTable("deliveries")
      .set({ started: true })
      .where("notification_id", "=", id)
      .where("started", "=", false)
      .execute();
    return notification;
  });
}

async function setAside(trx: Db, queue: PushQueue, task: PushTask): Promise<void> {
  await holdHistory(trx);
  const cameBack = (await loadOutgoing(trx, task.id))?.status === "accepted";
  await trx
    .updateTable("deliveries")
    .set((row) => ({ open_jobs: row("open_jobs", "-", 1) }))
    .where("notification_id", "=", task.id)
    .execute();
  await (cameBack ? queueTasks(trx, queue, [task]) : parkTask(trx, task));
}

function push(fanOut: FanOut, notification: Outgoing, devices: Device[]): Promise<Attempt[]> {
  const { config, sender, metrics, log, inboxUrl } = fanOut;
  const { id, channel, content } = notification;
  const payload = pushPayload(notification, { inboxUrl, maxBytes: config.limits.pushPayloadBytes });
  // One channel's topic must not replace another channel's push.
  const topic = content.topic && `${channel}/${content.topic}`;

  return pLimit(IN_FLIGHT_PER_TASK).map(devices, async (device) => {
    // A chain's clock can run ahead of ours.
    const ttl = notification.push_until - Math.max(now(), notification.at);
    const result: PushResult =
      ttl > 0
        ? await sender.send(device, { payload, ttl, urgency: content.urgency ?? "normal", topic })
        : { outcome: "rejected", reason: "Its TTL ended before it could be sent." };

    const service = pushServiceOf(device.endpoint);
    metrics.pushes.inc({ service, outcome: result.outcome });
    if ("reason" in result) log.debug({ notification: id, device: device.id, service, ...result }, "A push failed");
    return { device, result };
  });
}
