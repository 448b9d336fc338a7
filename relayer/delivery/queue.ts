import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import type { HistoryReader, HistoryWriter } from "../db/history-lock.ts";
import { json } from "../db/rows.ts";
import type { Jobs, Queue } from "../jobs/jobs.ts";
import type { Accepted } from "../notifications/store.ts";
import { type AccountRange, ALL_ACCOUNTS } from "../registry/subscriptions.ts";
import { now } from "../support/time.ts";

/** One step in pushing the notification `id`. */
export type PushTask = { id: string } & (
  | { kind: "plan"; after: string; page: number; storedAt?: number }
  | { kind: "page"; range: AccountRange; page: number }
  | { kind: "direct"; storedAt?: number }
  | { kind: "accounts"; accounts: Account[] }
  | RetryTask
);

export interface RetryTask {
  id: string;
  kind: "retry";
  devices: string[];
  /** Their push service, if they share one. */
  origin?: string;
  /** How often it has failed for these devices while their service was up. */
  attempt: number;
  delaySeconds: number;
  /** What to report if the TTL ends first. */
  reason?: string;
  /** The end of a new TTL, for a push that is sent again on request. */
  until?: number;
}

/** Separate queues with their own workers, so that no broadcast or backlog of retries stands before an alert. */
export type PushQueue = Record<"direct" | "bulk" | "retry", Queue<PushTask>>;

const LANES = { plan: "bulk", page: "bulk", direct: "direct", accounts: "direct", retry: "retry" } as const;

/** A subset of up to this many accounts is sent like a targeted notification. */
const SMALL_SUBSET = 100;
/** Above any difference between page numbers. */
const URGENT = 1_000_000;

export async function openPushQueue(jobs: Jobs): Promise<PushQueue> {
  return {
    direct: await jobs.queue("push-direct"),
    bulk: await jobs.queue("push-bulk"),
    retry: await jobs.queue("push-retry"),
  };
}

/** Queues tasks, and counts them as open on their deliveries. */
export async function queueTasks(trx: Db, queue: PushQueue, tasks: PushTask[]): Promise<void> {
  if (tasks.length === 0) return;
  const { rows } = await sql<{ id: string; channel: Account; urgent: boolean | null }>`
    update deliveries set open_jobs = open_jobs + added.count, inboxes = null
    from (select id, count(*) from unnest(${tasks.map(({ id }) => id)}::text[]) id group by id) added
    join notifications n using (id) where notification_id = added.id
    returning n.id, n.channel, n.type <> 'broadcast' and n.content->>'urgency' = 'high' as urgent`.execute(trx);
  const notifications = new Map(rows.map((row) => [row.id, row]));

  for (const [lane, group] of Map.groupBy(tasks, ({ kind }) => LANES[kind])) {
    const jobs = group.map((task) => ({
      data: task,
      // Channels take turns at first tries, and push services at retries.
      group: (task.kind === "retry" ? task.origin : undefined) ?? notifications.get(task.id)?.channel ?? task.id,
      // Every broadcast's first page comes before any second page, so that a large one does not hold up a small one.
      priority: (notifications.get(task.id)?.urgent ? URGENT : 0) - ("page" in task ? task.page : 0),
      delaySeconds: task.kind === "retry" ? task.delaySeconds : undefined,
    }));
    await queue[lane].add(trx, jobs);
  }
}

/** Starts pushing notifications that were just accepted. One that was accepted before only resumes what it had left. */
export async function queuePushes(trx: HistoryWriter, queue: PushQueue, accepted: Accepted[]): Promise<void> {
  const due = new Map(accepted.filter(({ push_until }) => (push_until ?? 0) > now()).map((row) => [row.id, row]));
  if (due.size === 0) return;

  const ids = [...due.keys()];
  // With no device to reach, its audience counts as read and it costs no job. That is most of what catching up finds.
  const { rows: found } = await sql<{ id: string; parked: PushTask[] | null }>`
    with fresh as (
      insert into deliveries (notification_id, started)
      select n.id, not case when n.type = 'broadcast' then exists (select from devices) else exists (
        select from recipients r, lateral (select from devices where account = r.account limit 1) device
        where r.notification_id = n.id
      ) end
      from notifications n where n.id = any(${ids}::text[])
      on conflict do nothing returning notification_id, started
    ), resumed as (
      select notification_id, parked from deliveries where notification_id = any(${ids}::text[]) and parked <> '[]'
    ), cleared as (
      update deliveries set parked = '[]' where notification_id in (select notification_id from resumed)
    )
    select notification_id as id, null::jsonb as parked from fresh where not started
    union all select * from resumed`.execute(trx);

  const small = await smallSubsets(
    trx,
    ids.filter((id) => due.get(id)?.type === "subset"),
  );
  const first = (id: string): PushTask =>
    due.get(id)?.type === "targeted" || small.has(id)
      ? { id, kind: "direct", storedAt: Date.now() }
      : { id, kind: "plan", after: ALL_ACCOUNTS.after, page: 0, storedAt: Date.now() };
  await queueTasks(
    trx,
    queue,
    found.flatMap(({ id, parked }) => parked ?? [first(id)]),
  );
}

async function smallSubsets(trx: Db, ids: string[]): Promise<Set<string>> {
  if (ids.length === 0) return new Set();
  const { rows } = await sql<{ id: string }>`
    select id from unnest(${ids}::text[]) id
    where not exists (select from recipients where notification_id = id offset ${SMALL_SUBSET})`.execute(trx);
  return new Set(rows.map(({ id }) => id));
}

/** Sets a task aside until its notification is accepted again. */
export async function parkTask(trx: HistoryReader, task: PushTask): Promise<void> {
  await sql`
    update deliveries set parked = parked || ${json([task])}
    where notification_id = ${task.id}`.execute(trx);
}
