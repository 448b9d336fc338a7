import { sql } from "kysely";
import { LONGEST_TTL } from "../../sdk/notification.ts";
import type { Config } from "../config/config.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { deleteBatch } from "../db/prune.ts";
import { DAY, now } from "../support/time.ts";

export type Retention = Config["retentionDays"];

/** The second before which records are deleted. */
export function cutoffOf(retention: Retention): number {
  return retention === "forever" ? 0 : Math.max(0, now() - retention * DAY);
}

/** The second before which a notification on a chain is not worth storing: past retention, and past any push. */
export function storedSince(retention: Retention): number {
  return Math.min(cutoffOf(retention), now() - LONGEST_TTL);
}

/** Each may take thousands of recipients with it, under the history lock. */
const AT_ONCE = 50;

/** Recipients, arrivals, read marks, deliveries and trigger effects go too, by their foreign keys. */
export function pruneNotifications(trx: HistoryWriter, before: number): Promise<boolean> {
  const finished = sql`
    at < ${before} and status <> 'scheduled' and coalesce(push_until, 0) < ${now()}
    and not exists (select from deliveries where notification_id = notifications.id and open_jobs > 0)`;
  return deleteBatch(trx, "notifications", finished, AT_ONCE);
}
