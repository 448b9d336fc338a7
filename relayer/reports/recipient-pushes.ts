import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Delivery } from "../../sdk/api-types.ts";
import type { Db } from "../db/database.ts";
import { openJobsOf } from "../db/queue-tables.ts";
import { withoutHost } from "../delivery/outcomes.ts";
import { type Receipt, readReceipts } from "../delivery/receipts.ts";
import { latestArrival } from "../inbox/read-marks.ts";
import type { NotificationRow } from "../notifications/tables.ts";
import { toIsoTime } from "../support/time.ts";

/** What has become of one account's pushes, by destination. */
export interface Pushes {
  ended: Map<string, Delivery>;
  /** Those that a queued task will look at. It sends them only if the account may still be pushed. */
  queued: Map<string, Delivery>;
}

/** `open` if it has tasks or messages that wait. */
type Sent = Pick<NotificationRow, "id" | "channel"> & { open: boolean };

const STATUSES: Record<Receipt["outcome"], Delivery["status"]> = {
  accepted: "delivered",
  rejected: "refused",
  gone: "gone",
  expired: "expired",
  superseded: "superseded",
  filtered: "filtered",
  deferred: "deferred",
  withdrawn: "withdrawn",
};

export async function pushesTo(db: Db, sent: Sent, accounts: Account[]): Promise<(account: Account) => Pushes> {
  const receipts = await readReceipts(db, sent.id, accounts);
  const failures = await failuresOf(db, sent, accounts);
  const tasks = sent.open ? [...(await tasksFor(db, sent, accounts)), ...(await messagesFor(db, sent, accounts))] : [];
  const digests = receipts.some(({ outcome }) => outcome === "deferred") ? await digestsFor(db, sent, accounts) : [];

  return (account) => {
    const own = <Row extends { account: Account }>(list: Row[]): Row[] => list.filter((row) => row.account === account);
    const ended: Pushes["ended"] = new Map();
    for (const { device, transport, outcome, reason, at } of [...own(failures), ...own(receipts)]) {
      // A push can be repeated after a crash, and the first that was accepted stands.
      if (ended.get(device)?.status === "delivered" && outcome !== "withdrawn") continue;
      ended.set(device, { transport, status: STATUSES[outcome], at: new Date(at).toISOString(), reason });
    }

    const queued: Pushes["queued"] = new Map();
    for (const { device, transport, retry, reason, due } of own(tasks)) {
      // A first try passes over an account that has been served.
      const served = [...ended.values()].some(({ status }) => status !== "withdrawn");
      if (retry ? ended.get(device)?.status === "delivered" : served) continue;
      const why = { reason: reason ? withoutHost(reason) : undefined, retryAt: due ? toIsoTime(due) : undefined };
      if (retry || !queued.has(device)) queued.set(device, { transport, status: "waiting", ...why });
    }
    for (const { device, due } of own(digests)) {
      const { transport, status, reason } = ended.get(device) ?? {};
      if (transport && status === "deferred")
        queued.set(device, { transport, status: "waiting", reason, retryAt: toIsoTime(due) });
    }
    return { ended, queued };
  };
}

/** A push that failed under a version that kept no receipts is known only from here. */
async function failuresOf(db: Db, { id }: Sent, accounts: Account[]): Promise<(Receipt & { at: number })[]> {
  const { rows } = await sql<Receipt & { at: number }>`
    select f.notification_id as id, d.account, d.id as device, d.transport, 'rejected' as outcome, f.reason,
      f.failed_at * 1000 as at
    from destinations d join failed_pushes f on f.notification_id = ${id} and f.device_id = d.id
    where d.account = any(${accounts}::text[])`.execute(db);
  return rows;
}

interface QueuedTask {
  account: Account;
  device: string;
  transport: string;
  retry: boolean;
  reason: string | null;
  /** In Unix seconds, if that is still to come. */
  due: number | null;
}

/** The destinations of these accounts that an unfinished `PushTask` covers. */
async function tasksFor(db: Db, { id, channel }: Sent, accounts: Account[]): Promise<QueuedTask[]> {
  const { rows } = await sql<QueuedTask>`
    with tasks as materialized (
      select task, start_after, active
      from (${openJobsOf(channel)} offset 0) job, jsonb_array_elements(coalesce(data->'tasks', jsonb_build_array(data))) task
      where task->>'id' = ${id}
    )
    select d.account, d.id as device, d.transport, task->>'kind' = 'retry' as retry, task->>'reason' as reason,
      case when not active and start_after > now() then ceil(extract(epoch from start_after))::bigint end as due
    from destinations d join tasks on case task->>'kind'
      when 'retry' then task->'devices' ? d.id::text
      when 'accounts' then task->'accounts' ? d.account
      when 'page' then d.account > task->'range'->>'after' and d.account <= task->'range'->>'through'
      when 'plan' then d.account > task->>'after'
      else true
    end
    where d.account = any(${accounts}::text[]) and d.proved`.execute(db);
  return rows;
}

/** The destinations of these accounts at whose service it waits for its turn. */
async function messagesFor(db: Db, { id }: Sent, accounts: Account[]): Promise<QueuedTask[]> {
  const { rows } = await sql<QueuedTask>`
    select d.account, d.id as device, d.transport, true as retry, m.reason,
      case when m.due_ms > ${Date.now()} then (m.due_ms + 999) / 1000 end as due
    from destinations d, lateral (
      select * from messages where destination_id = d.id and kind = 'notification' and subject = ${id} offset 0
    ) m
    where d.account = any(${accounts}::text[]) and m.status = 'waiting'`.execute(db);
  return rows;
}

type Digest = Pick<QueuedTask, "account" | "device"> & { due: number };

/** The digests that have yet to leave for these accounts, and whose cursors cover it. */
async function digestsFor(db: Db, { id }: Sent, accounts: Account[]): Promise<Digest[]> {
  const { rows } = await sql<Digest>`
    select d.account, d.id as device, m.due_ms / 1000 as due from notifications n, destinations d,
      lateral (select * from messages where destination_id = d.id and kind = 'digest' offset 0) m
    where n.id = ${id} and d.account = any(${accounts}::text[]) and m.status = 'waiting'
      and ${latestArrival(sql.ref("d.account"))} between (m.content->>'first')::bigint and (m.content->>'last')::bigint
  `.execute(db);
  return rows;
}
