import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { type FollowedChain, settleChains } from "../chain/followed.ts";
import { SETTLING_MS } from "../chain/status-board.ts";
import type { Config } from "../config/config.ts";
import type { Db } from "../db/database.ts";
import type { HistoryReader } from "../db/history-lock.ts";
import { withHistoryLock } from "../db/history-lock.ts";
import type { Device } from "../destinations/devices.ts";
import type { Job } from "../jobs/jobs.ts";
import type { Metrics } from "../support/metrics.ts";
import { now } from "../support/time.ts";
import type { PushMessage } from "../transports/webpush/client.ts";
import { pushServiceOf } from "../transports/webpush/endpoint.ts";
import type { Batch, Outcome } from "./batch.ts";
import type { PushClients } from "./dispatcher.ts";
import { Gates, originOf } from "./gates.ts";
import { type Attempt, recordAttempts } from "./outcomes.ts";
import { pushPayload } from "./payload.ts";
import { type PushQueue, type PushTask, parkTask, queueTasks, type RetryTask } from "./queue.ts";
import { devicesFor, loadOutgoing, type Outgoing, planPages } from "./targets.ts";

export interface FanOut {
  db: Db;
  config: Config;
  queue: PushQueue;
  clients: PushClients;
  metrics: Metrics;
  log: Logger;
  inboxUrl: string;
  chains: FollowedChain[];
}

/** The pushes of a task to one service. */
interface ServicePushes {
  devices: Device[];
  started: Promise<void>;
  ended: Promise<void>;
  attempts?: Attempt[];
}

const ALERT_DEVICES = 32;
/** How long what one service has answered may go unrecorded while another keeps the task waiting. */
const CHECKPOINT_MS = 500;

/** Starts the workers that turn queued tasks into pushes. They stop with the job queue. */
export async function startFanOut(fanOut: FanOut): Promise<void> {
  const { direct, bulk, retry } = fanOut.queue;
  const gates = new Gates(fanOut.clients, direct.stopping);
  const run = (job: Job<PushTask>): Promise<void> => runTask(fanOut, gates, job);
  await direct.work({ concurrency: 4 }, run);
  await bulk.work({ concurrency: 2 }, run);
  gates.onRoom = await retry.work({ concurrency: 2, paused: () => gates.full() }, run);
}

async function runTask(fanOut: FanOut, gates: Gates, job: Job<PushTask>): Promise<void> {
  const { data: task, finish } = job;
  const { db, queue, metrics } = fanOut;
  if ("storedAt" in task && task.storedAt !== undefined && Date.now() < task.storedAt + SETTLING_MS) {
    const sent = await loadOutgoing(db, task.id);
    const others = fanOut.chains.filter(({ config }) => config.chainId !== sent?.chain_id);
    job.stepAside();
    if (sent?.content.urgency !== "high") await settleChains(others, task.storedAt);
  }

  const notification = await begin(fanOut, task.id);
  if (!notification) return finish(async () => {});
  if (notification.status !== "accepted") {
    return finish((trx) => withHistoryLock({ db: trx, metrics }, "read", (still) => setAside(still, queue, task)));
  }

  const pushUntil = (task.kind === "retry" && task.until) || notification.push_until;
  if (task.kind === "plan") {
    const pages = await planPages(db, notification, task);
    return finish(async (trx) => {
      await recordAttempts(trx, queue, { task, attempts: [], pushUntil });
      await queueTasks(trx, queue, pages);
    });
  }
  const devices = await devicesFor(db, notification, task);
  const byService = push(fanOut, gates, { notification, task, devices, pushUntil });
  // Pages are read no faster than they are sent. No worker waits for an answer.
  if (task.kind === "page") await Promise.all(byService.map(({ started }) => started));
  job.stepAside();
  await recordAsTheyEnd(queue, job, byService, pushUntil);
}

async function recordAsTheyEnd(
  queue: PushQueue,
  job: Job<PushTask>,
  all: ServicePushes[],
  pushUntil: number,
): Promise<void> {
  const ended = Promise.all(all.map((pushes) => pushes.ended));
  for (let task = job.data, open = all; ; ) {
    await (open.length > 1 ? Promise.race([ended, sleep(CHECKPOINT_MS, undefined, { ref: false })]) : ended);
    const progress = { task, pushUntil, attempts: open.flatMap(({ attempts }) => attempts ?? []) };
    open = open.filter(({ attempts }) => !attempts);
    if (open.length === 0) return job.finish((trx) => recordAttempts(trx, queue, progress));
    if (progress.attempts.length === 0) continue;

    const devices = open.flatMap((pushes) => pushes.devices.map(({ id }) => id));
    const rest: RetryTask = {
      attempt: 0,
      delaySeconds: 0,
      ...(task.kind === "retry" && task),
      id: task.id,
      kind: "retry",
      devices,
    };
    await job.checkpoint(rest, (trx) => recordAttempts(trx, queue, { ...progress, rest }));
    task = rest;
  }
}

// Whoever stores a subscription either commits before this, and is in the audience, or sees `started` and sends its own.
function begin(fanOut: FanOut, id: string): Promise<Outgoing | undefined> {
  return withHistoryLock(fanOut, "read", async (trx) => {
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

async function setAside(trx: HistoryReader, queue: PushQueue, task: PushTask): Promise<void> {
  const cameBack = (await loadOutgoing(trx, task.id))?.status === "accepted";
  await trx
    .updateTable("deliveries")
    .set((row) => ({ open_jobs: row("open_jobs", "-", 1) }))
    .where("notification_id", "=", task.id)
    .execute();
  await (cameBack ? queueTasks(trx, queue, [task]) : parkTask(trx, task));
}

function push(
  fanOut: FanOut,
  gates: Gates,
  work: { notification: Outgoing; task: PushTask; devices: Device[]; pushUntil: number },
): ServicePushes[] {
  const { notification, task, pushUntil } = work;
  const { channel, content } = notification;
  const { inboxUrl, config } = fanOut;
  const payload = pushPayload(notification, { inboxUrl, maxBytes: config.limits.pushPayloadBytes });
  // One channel's topic must not replace another channel's push.
  const topic = content.topic && `${channel}/${content.topic}`;
  const message = (): PushMessage | undefined => {
    // A chain's clock can run ahead of ours.
    const ttl = pushUntil - Math.max(now(), notification.at);
    return ttl > 0 ? { payload, ttl, urgency: content.urgency ?? "normal", topic } : undefined;
  };

  const retry = task.kind === "retry" ? task : undefined;
  const expired: Outcome = { outcome: "rejected", reason: retry?.reason ?? "Its TTL ended before it could be sent." };
  const repeated = (retry?.attempt ?? 0) > 0;
  const urgent = notification.type !== "broadcast" && content.urgency === "high";

  return [...Map.groupBy(work.devices, ({ endpoint }) => originOf(endpoint))].map(([origin, devices]) => {
    const kind = kindOf(task, urgent, devices);
    const batch = { pushes: devices.map((device) => ({ device, message })), channel, kind, urgent, repeated };
    const { started, outcomes } = gates.send(origin, batch);
    const ended = outcomes.then((results) => {
      pushes.attempts = devices.map((device, index) => ({ device, result: results[index] ?? expired }));
      count(fanOut, task.id, origin, pushes.attempts);
    });
    const pushes: ServicePushes = { devices, started, ended };
    return pushes;
  });
}

function kindOf(task: PushTask, urgent: boolean, devices: Device[]): Batch["kind"] {
  if (task.kind === "page") return "bulk";
  const pressing = task.kind === "direct" || urgent;
  return pressing && devices.length <= ALERT_DEVICES ? "alert" : "backlog";
}

function count({ metrics, log }: FanOut, notification: string, origin: string, attempts: Attempt[]): void {
  const service = pushServiceOf(origin);
  for (const [outcome, group] of Map.groupBy(attempts, ({ result }) => result.outcome)) {
    metrics.pushes.inc({ service, outcome }, group.length);
    const result = group[0]?.result;
    if (result && "reason" in result)
      log.debug({ notification, service, devices: group.length, ...result }, "Pushes failed");
  }
}
