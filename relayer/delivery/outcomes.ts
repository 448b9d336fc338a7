import { sql } from "kysely";
import type { Db } from "../db/database.ts";
import { rows } from "../db/rows.ts";
import { type Device, removeGoneDevices } from "../destinations/devices.ts";
import { now } from "../support/time.ts";
import { pushServiceOf } from "../transports/webpush/endpoint.ts";
import type { Outcome } from "./batch.ts";
import { originOf } from "./gates.ts";
import { type PushQueue, type PushTask, queueTasks, type RetryTask } from "./queue.ts";
import type { FailedPushRow } from "./tables.ts";

export interface Attempt {
  device: Device;
  result: Outcome;
}

interface Progress {
  task: PushTask;
  attempts: Attempt[];
  pushUntil: number;
  /** What the task still waits for. With none, it is closed. */
  rest?: RetryTask;
}

const LONGEST_BACKOFF = { device: 600, service: 60 };

/** Counts what was served, removes the devices that are gone, and queues the others to be tried again, by service. */
export async function recordAttempts(trx: Db, queue: PushQueue, progress: Progress): Promise<void> {
  const { task, attempts, pushUntil, rest } = progress;
  const { id } = task;
  const earlier = task.kind === "retry" ? task : undefined;
  const tries = earlier?.attempt ?? 0;
  // Jittered, so that the pages of a broadcast do not all return to a struggling service together.
  const jitter = 0.5 + Math.random() / 2;
  const at = now();

  let accepted = 0;
  let again = 0;
  const gone: string[] = [];
  const retries = new Map<string, RetryTask>();
  const failed: FailedPushRow[] = [];
  const fail = (device: Device, reason: string): void => {
    const service = pushServiceOf(device.endpoint);
    failed.push({ notification_id: id, device_id: device.id, reason: withoutHost(reason), service, failed_at: at });
  };

  for (const { device, result } of attempts) {
    if (result.outcome === "accepted") accepted++;
    else if (result.outcome === "gone") gone.push(device.id);
    else if (result.outcome === "rejected") fail(device, result.reason);
    else {
      const { reason, retryAfterSeconds = 0 } = result;
      const tried = result.outcome === "retry";
      const backoff = tried ? Math.min(2 ** tries, LONGEST_BACKOFF[result.scope]) * jitter : 0;
      const delaySeconds = Math.ceil(Math.max(backoff, retryAfterSeconds));
      if (at + delaySeconds >= pushUntil) {
        fail(device, reason);
        continue;
      }
      const [origin, attempt] = [originOf(device.endpoint), tried ? tries + 1 : tries];
      const key = `${origin} ${attempt} ${delaySeconds} ${reason}`;
      const common = { id, origin, attempt, delaySeconds, reason, until: earlier?.until };
      const retry = retries.get(key) ?? { ...common, kind: "retry", devices: [] };
      retries.set(key, retry);
      retry.devices.push(device.id);
      again++;
    }
  }

  await sql`
    update deliveries set open_jobs = open_jobs - ${rest ? 0 : 1}, accepted = accepted + ${accepted},
      gone = gone + ${gone.length},
      retrying = retrying + ${again + (rest?.devices.length ?? 0) - (earlier?.devices.length ?? 0)}
    where notification_id = ${id}`.execute(trx);
  if (gone.length > 0) await removeGoneDevices(trx, gone);
  if (failed.length > 0) {
    await sql`insert into failed_pushes select * from ${rows("failed_pushes", failed)} on conflict do nothing`.execute(
      trx,
    );
  }
  await queueTasks(trx, queue, [...retries.values()]);
}

/** A channel reads these reasons, and a host under a wildcard could tell it whose device this is. */
function withoutHost(reason: string): string {
  if (reason.startsWith("The endpoint")) return "The relayer does not allow its endpoint.";
  return reason.replace(/^(Could not reach the push service): (?!no answer).*/s, "$1.");
}
