import { sql } from "kysely";
import { deleteBatch, type Prune } from "../db/prune.ts";

export const bridgeTransactions = sql`select transaction_id from bridge_tasks`;

/** Only tasks whose end can be told without them: from Core's outcome, or for a refund from the task's absence. */
export const pruneBridgeTasks: Prune = (db, before) =>
  deleteBatch(
    db,
    "bridge_tasks",
    sql`due_at is null and changed_at < ${before * 1000} and case task->>'kind'
      when 'request' then exists (select from bridge_outcomes where request_id = key)
      when 'refund' then stage = 'tokens-arrived'
      else waiting_for is null end`,
  );
