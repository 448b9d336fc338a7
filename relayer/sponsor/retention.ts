import { sql } from "kysely";
import { deleteBatch, type Prune } from "../db/prune.ts";

export const sponsorTransactions = sql`select transaction_id from sponsored_calls`;

export const pruneSponsoredCalls: Prune = (db, before) =>
  deleteBatch(db, "sponsored_calls", sql`status in ('done', 'failed') and changed_at < to_timestamp(${before})`);
