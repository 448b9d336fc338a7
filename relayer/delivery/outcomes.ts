import { sql } from "kysely";
import { type Device, removeGoneDevices } from "../accounts/devices.ts";
import type { Db } from "../db/database.ts";
import { rows } from "../db/rows.ts";
import { now } from "../time.ts";
import type { PushResult } from "../webpush/sender.ts";
import { type PushQueue, type PushTask, queueTasks } from "./queue.ts";

export interface Attempt {
  device: Device;
  result: PushResult;
}

const LONGEST_BACKOFF = 600;

/** Closes a task: counts what was served, removes the devices that are gone, and queues the rest to be tried again. */
export async function recordAttempts(
  trx: Db,
  queue: PushQueue,
  { task, attempts, pushUntil }: { task: PushTask; attempts: Attempt[]; pushUntil: number },
): Promise<void> {
  const { id } = task;
  const attempt = task.kind === "retry" ? task.attempt + 1 : 1;
  // Jittered, so that the pages of a broadcast do not all return to a struggling service together.
  const backoff = Math.ceil(Math.min(2 ** (attempt - 1), LONGEST_BACKOFF) * (0.5 + Math.random() / 2));

  let accepted = 0;
  const gone: string[] = [];
  const again: { device: Device; delaySeconds: number }[] = [];
  const failed: { notification_id: string; device_id: string; reason: string }[] = [];
  for (const { device, result } of attempts) {
    if (result.outcome === "accepted") accepted++;
    else if (result.outcome === "gone") gone.push(device.id);
    else {
      const delaySeconds = result.outcome === "retry" && Math.max(backoff, Math.ceil(result.retryAfterSeconds ?? 0));
      if (delaySeconds && now() + delaySeconds < pushUntil) again.push({ device, delaySeconds });
      else failed.push({ notification_id: id, device_id: device.id, reason: result.reason });
    }
  }

  const retried = task.kind === "retry" ? task.devices.length : 0;
  await sql`
    update deliveries set open_jobs = open_jobs - 1, accepted = accepted + ${accepted}, gone = gone + ${gone.length},
      retrying = retrying + ${again.length - retried}
    where notification_id = ${id}`.execute(trx);
  if (gone.length > 0) await removeGoneDevices(trx, gone);
  if (failed.length > 0) {
    await sql`insert into failed_pushes select * from ${rows("failed_pushes", failed)} on conflict do nothing`.execute(
      trx,
    );
  }

  const groups = Map.groupBy(again, ({ delaySeconds }) => delaySeconds);
  const retries = [...groups].map(([delaySeconds, group]): PushTask => {
    return { id, kind: "retry", devices: group.map(({ device }) => device.id), attempt, delaySeconds };
  });
  await queueTasks(trx, queue, retries);
}
