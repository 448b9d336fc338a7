import { sql } from "kysely";
import { lockHistory } from "../db/history-lock.ts";
import { deleteBatch, type Prune } from "../db/prune.ts";
import { now } from "../support/time.ts";

/** Each may take thousands of recipients with it, under the history lock. */
const AT_ONCE = 50;

/** Recipients, arrivals, read marks, deliveries and trigger effects go too, by their foreign keys. */
export const pruneNotifications: Prune = (db, before) =>
  db.transaction().execute(async (trx) => {
    await lockHistory(trx);
    const finished = sql`
      at < ${before} and status <> 'scheduled' and coalesce(push_until, 0) < ${now()}
      and not exists (select from deliveries where notification_id = notifications.id and open_jobs > 0)`;
    return deleteBatch(trx, "notifications", finished, AT_ONCE);
  });
