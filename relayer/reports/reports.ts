import { type RawBuilder, sql } from "kysely";
import { getAddress } from "viem";
import type { Account } from "../../sdk/address.ts";
import type { NotificationReport, ReportPage } from "../../sdk/api-types.ts";
import type { Db } from "../db/database.ts";
import { countAudience } from "../delivery/targets.ts";
import { transactionOf } from "../inbox/entry.ts";
import { cursorOf } from "../inbox/inbox.ts";
import { isOlder, type ListPlace, newestFirst } from "../notifications/order.ts";
import type { NotificationRow } from "../notifications/tables.ts";
import { toIsoTime } from "../support/time.ts";

interface Found extends NotificationRow {
  named: number;
  failed: number;
  accepted: number;
  gone: number;
  retrying: number;
  open_jobs: number;
  inboxes: number | null;
}

export async function findReport(db: Db, channel: Account, id: string): Promise<NotificationReport | undefined> {
  const [found] = await select(db, sql`n.channel = ${channel} and n.id = ${id}`, 1);
  return found && toReport(db, found);
}

/** What a channel has sent, on any chain or off, newest first. */
export async function listReports(
  db: Db,
  channel: Account,
  { limit, cursor }: { limit: number; cursor?: ListPlace },
): Promise<ReportPage> {
  const before = cursor ? isOlder("n", cursor) : sql`true`;
  const found = await select(db, sql`n.channel = ${channel} and ${before}`, limit + 1);
  const notifications: NotificationReport[] = [];
  for (const row of found.slice(0, limit)) notifications.push(await toReport(db, row));
  const last = found.length > limit ? found[limit - 1] : undefined;
  return { notifications, next: last ? cursorOf(last) : null };
}

async function select(db: Db, condition: RawBuilder<boolean>, limit: number): Promise<Found[]> {
  const { rows } = await sql<Found>`
    select n.*, coalesce(d.accepted, 0) as accepted, coalesce(d.gone, 0) as gone, coalesce(d.retrying, 0) as retrying,
      coalesce(d.open_jobs, 0) as open_jobs, d.inboxes,
      (select count(*) from recipients where notification_id = n.id) as named,
      (select count(*) from failed_pushes where notification_id = n.id) as failed
    from notifications n left join deliveries d on d.notification_id = n.id
    where ${condition} ${newestFirst("n")} limit ${limit}`.execute(db);
  return rows;
}

async function toReport(db: Db, row: Found): Promise<NotificationReport> {
  const { id, status, type, accepted, gone, failed } = row;
  const { inboxes, pending } = await reach(db, row);
  return {
    id,
    channel: getAddress(row.channel),
    status,
    reason: row.reason ?? undefined,
    type: type ?? undefined,
    title: row.content?.title,
    body: row.content?.body,
    sentAt: toIsoTime(row.at),
    ...transactionOf(row),
    recipients: type === "broadcast" ? inboxes : row.named,
    inboxes,
    pushes: {
      accepted,
      gone,
      failed,
      pending,
      done: row.open_jobs === 0 && status !== "scheduled" && status !== "pending",
    },
  };
}

// Fan-out does not count its audience, so the first reader of a finished delivery does, and stores the number.
async function reach(db: Db, row: Found): Promise<{ inboxes: number; pending: number }> {
  const { id, type, open_jobs } = row;
  if (row.status !== "accepted" || !type) return { inboxes: 0, pending: 0 };
  if (row.inboxes !== null) return { inboxes: row.inboxes, pending: 0 };

  const { accounts: inboxes, devices } = await countAudience(db, { id, type }, { devices: open_jobs > 0 });
  if (open_jobs > 0) return { inboxes, pending: Math.max(row.retrying, devices - row.accepted - row.failed) };
  await sql`update deliveries set inboxes = ${inboxes} where notification_id = ${id} and open_jobs = 0`.execute(db);
  return { inboxes, pending: 0 };
}
