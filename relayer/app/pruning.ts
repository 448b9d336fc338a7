import { sql } from "kysely";
import type { Logger } from "pino";
import { LONGEST_TTL } from "../../sdk/notification.ts";
import { pruneNonces, pruneSignIns } from "../accounts/retention.ts";
import { pruneRateLimits } from "../api/abuse/retention.ts";
import { bridgeTransactions, pruneBridgeTasks } from "../bridge/retention.ts";
import type { Config } from "../config/config.ts";
import type { Db } from "../db/database.ts";
import type { Prune } from "../db/prune.ts";
import { pruneGivenUpCids, pruneUploadQuotas } from "../documents/retention.ts";
import { pruneNotifications } from "../notifications/retention.ts";
import { pruneTransactions } from "../outbox/retention.ts";
import { pruneSendProofs } from "../push-compat/retention.ts";
import { pruneSponsoredCalls, sponsorTransactions } from "../sponsor/retention.ts";
import { type Running, startLoop } from "../support/loop.ts";
import { DAY, now } from "../support/time.ts";
import { pruneCancellations } from "../triggers/retention.ts";

type Retention = Config["retentionDays"];

const BETWEEN_BATCHES_MS = 200;
const BETWEEN_SWEEPS_MS = 3_600_000;

/** Rows that mean nothing once they have expired, whatever the retention. */
const EXPIRED: Prune[] = [pruneSignIns, pruneNonces, pruneRateLimits, pruneUploadQuotas];

/** What names a row comes before that row. */
const RECORDS: Prune[] = [
  pruneNotifications,
  pruneCancellations,
  pruneGivenUpCids,
  pruneSendProofs,
  pruneSponsoredCalls,
  pruneBridgeTasks,
  pruneTransactions(sql`${sponsorTransactions} union all ${bridgeTransactions}`),
];

function cutoffOf(retention: Retention): number {
  return retention === "forever" ? 0 : Math.max(0, now() - retention * DAY);
}

/** The second before which a notification on a chain is not worth storing: past retention, and past any push. */
export function storedSince(retention: Retention): number {
  return Math.min(cutoffOf(retention), now() - LONGEST_TTL);
}

/** Deletes a batch of each kind of old row, and says whether more may be left. */
export async function pruneBatch(db: Db, retention: Retention): Promise<boolean> {
  let more = false;
  for (const prune of retention === "forever" ? EXPIRED : [...EXPIRED, ...RECORDS]) {
    if (await prune(db, cutoffOf(retention))) more = true;
  }
  return more;
}

/** Any number of processes can do this at once. */
export function startPruning(db: Db, retention: Retention, log: Logger): Running {
  return startLoop({ log, name: "prune old data" }, async () =>
    (await pruneBatch(db, retention)) ? BETWEEN_BATCHES_MS : BETWEEN_SWEEPS_MS,
  );
}
