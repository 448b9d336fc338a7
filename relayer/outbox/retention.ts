import { type RawBuilder, sql } from "kysely";
import { deleteBatch, type Prune } from "../db/prune.ts";

/**
 * Prunes final transactions, except those whose ids `wanted` selects. A key's highest nonce always stays, since the
 * next is counted from it. One that was never mined has no date, and is old once a later one of its key is.
 */
export function pruneTransactions(wanted: RawBuilder<unknown>): Prune {
  return (db, before) =>
    deleteBatch(
      db,
      "transactions",
      sql`final and not exists (select from (${wanted}) wanted (id) where wanted.id = transactions.id)
        and coalesce(paid_at < to_timestamp(${before}), true)
        and exists (
          select from transactions later
          where (later.chain_id, later.sender) = (transactions.chain_id, transactions.sender)
            and later.nonce > coalesce(transactions.nonce, -1) and later.final
            and (transactions.paid_at is not null
              or (later.position > transactions.position and later.paid_at < to_timestamp(${before})))
        )`,
    );
}
