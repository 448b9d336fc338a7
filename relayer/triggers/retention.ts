import { sql } from "kysely";
import { deleteBatch, type Prune } from "../db/prune.ts";

/** Any other effect goes with its notification. */
export const pruneCancellations: Prune = (db, before) =>
  deleteBatch(db, "trigger_effects", sql`notification_id is null and at < ${before}`);
