import { sql } from "kysely";
import { deleteBatch, type Prune } from "../../db/prune.ts";

export const pruneRateLimits: Prune = (db) => deleteBatch(db, "rate_limits", sql`expire < ${Date.now()}`);
