import type { Logger } from "pino";
import { type Address, getAddress } from "viem";
import type { Config } from "../config/config.ts";
import { type Device, homeOf, serviceNameOf } from "../destinations/devices.ts";
import { listPlaceOf } from "../notifications/order.ts";
import type { Metrics } from "../support/metrics.ts";
import { OFF_CHAIN } from "../support/position.ts";
import { now } from "../support/time.ts";
import { pushServiceOf } from "../transports/webpush/endpoint.ts";
import { pushTopic } from "../transports/webpush/index.ts";
import type { Batch, Outcome, Push } from "./batch.ts";
import { type Gates, originOf } from "./gates.ts";
import type { Attempt } from "./outcomes.ts";
import type { Owed } from "./owed.ts";
import { pushPayload } from "./payload.ts";
import { endOfTtl } from "./routing.ts";
import type { PushTask, TaskSet } from "./tasks.ts";

export interface Pusher {
  gates: Gates;
  /** By device and topic, the newest push that is at a gate. An older one that has not left yet is dropped. */
  newestOfTopic: Map<string, TaskPush>;
  config: Config;
  metrics: Metrics;
  log: Logger;
  inboxUrl: string;
}

export interface TaskPush extends Push {
  task: PushTask;
  owed: Owed;
  pushUntil: number;
  superseded?: boolean;
}

/** The pushes of a job to one service. */
export interface ServicePushes {
  pushes: TaskPush[];
  started: Promise<void>;
  ended: Promise<void>;
  /** Set once it has ended. */
  attempts?: Attempt[];
}

/** No more than this counts as an alert, which the main thread may encrypt. A stream of them is left to the others. */
const ALERT = { devices: 32, notifications: 4 };

/** Hands a job's pushes to the gates of their services. */
export function push(pusher: Pusher, set: TaskSet, found: Owed<Device>[]): ServicePushes[] {
  const all = found.flatMap((owed) => pushesOf(pusher, set.tasks[owed.task] as PushTask, owed));
  return [...Map.groupBy(all, ({ device }) => originOf(device.endpoint))].map(([origin, pushes]) => {
    const { task, owed } = pushes[0] as TaskPush;
    const urgent = owed.type !== "broadcast" && owed.content.urgency === "high";
    const repeated = pushes.some((one) => one.task.kind === "retry" && one.task.attempt > 0);
    const batch = {
      pushes,
      channel: owed.channel,
      kind: kindOf(task, urgent, pushes.length <= ALERT.devices && found.length <= ALERT.notifications),
      urgent,
      repeated,
    };
    const { started, outcomes } = pusher.gates.send(origin, batch);

    const ended = outcomes.then((results) => {
      service.attempts = pushes.flatMap((one, index) => attemptOf(pusher, one, results[index], set.storedAt));
      count(pusher, pushServiceOf(origin), service.attempts);
    });
    const service: ServicePushes = { pushes, started, ended };
    return service;
  });
}

function pushesOf({ config, inboxUrl, newestOfTopic }: Pusher, task: PushTask, owed: Owed<Device>): TaskPush[] {
  const { channel, content, at } = owed;
  const pushUntil = endOfTtl(task, owed);
  /** The devices of a site share one payload, unless it must name their account. */
  const messageFor = (device: Device, account?: Address): Push["message"] => {
    const payload = pushPayload(owed, {
      inboxUrl,
      home: homeOf(config, device),
      maxBytes: config.limits.pushPayloadBytes,
      account,
    });
    const topic = content.topic && pushTopic(channel, content.topic, account);
    return () => {
      // A chain's clock can run ahead of ours.
      const ttl = pushUntil - Math.max(now(), at);
      return ttl > 0 ? { payload, ttl, urgency: content.urgency ?? "normal", topic } : undefined;
    };
  };
  const bySite = new Map<Device["home"], Push["message"]>();
  const commonFor = (device: Device): Push["message"] => {
    const message = bySite.get(device.home) ?? messageFor(device);
    bySite.set(device.home, message);
    return message;
  };

  return owed.devices.map((device) => {
    const message = device.shared ? messageFor(device, getAddress(device.account)) : commonFor(device);
    const one: TaskPush = { task, owed, pushUntil, device, message };
    if (!content.topic) return one;
    one.message = () => (one.superseded ? undefined : message());
    const key = topicKey(device, owed);
    const rival = newestOfTopic.get(key);
    const [older, newer] = rival && comesBefore(owed, rival.owed) ? [one, rival] : [rival, one];
    if (older && older.owed.id !== newer.owed.id) older.superseded = true;
    newestOfTopic.set(key, newer);
    return one;
  });
}

function comesBefore(one: Owed, other: Owed): boolean {
  const [a, b] = [listPlaceOf(one), listPlaceOf(other)];
  return (a.at - b.at || a.chain_id - b.chain_id || a.seq - b.seq || a.tie - b.tie) < 0;
}

function topicKey(device: Device, { channel, content }: Owed): string {
  return `${device.id} ${channel}/${content.topic}`;
}

function attemptOf(pusher: Pusher, one: TaskPush, outcome: Outcome | undefined, storedAt?: number): Attempt[] {
  const { task, owed, device, pushUntil, superseded } = one;
  const key = topicKey(device, owed);
  if (pusher.newestOfTopic.get(key) === one) pusher.newestOfTopic.delete(key);
  if (!outcome && superseded) return [{ task, device, pushUntil, result: { outcome: "superseded" } }];

  if (outcome?.outcome === "accepted") {
    const fromBlock = owed.chain_id !== OFF_CHAIN || owed.source_seq !== null;
    const sentAt = fromBlock || storedAt === undefined ? owed.at * 1000 : storedAt;
    pusher.metrics.pushDelay.observe(Math.max(0, Date.now() - sentAt) / 1000);
  }
  const reason = task.kind === "retry" ? task.reason : undefined;
  return [{ task, device, pushUntil, result: outcome ?? { outcome: "expired", reason } }];
}

function kindOf(task: PushTask, urgent: boolean, few: boolean): Batch["kind"] {
  if (task.kind === "retry") return urgent && few ? "alert" : "backlog";
  return few && task.kind !== "page" ? "alert" : "bulk";
}

/** Pushes that have ended with no request to a service. */
export function unsent(pusher: Pusher, attempts: Attempt[]): ServicePushes[] {
  for (const [service, group] of Map.groupBy(attempts, ({ device }) => serviceNameOf(device)))
    count(pusher, service, group);
  return attempts.length > 0 ? [{ pushes: [], started: Promise.resolve(), ended: Promise.resolve(), attempts }] : [];
}

function count({ metrics, log }: Pusher, service: string, attempts: Attempt[]): void {
  for (const [outcome, group] of Map.groupBy(attempts, ({ result }) => result.outcome)) {
    if (outcome === "superseded") continue;
    if (outcome === "deferred" || outcome === "filtered") {
      metrics.rulings.inc({ service, outcome }, group.length);
      continue;
    }
    metrics.pushes.inc({ service, outcome: outcome === "expired" ? "rejected" : outcome }, group.length);
    const { task, result } = group[0] as Attempt;
    if ("reason" in result)
      log.debug({ notification: task.id, service, devices: group.length, ...result }, "Pushes failed");
  }
}
