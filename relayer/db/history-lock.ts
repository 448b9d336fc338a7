import { sql } from "kysely";
import type { Metrics } from "../support/metrics.ts";
import type { Db } from "./database.ts";

// Whether a notification is delivered depends on facts from every chain, which several writers store. Under this lock
// each of them sees all that the others did, so a fact and a notification cannot both miss each other.
const HISTORY = 0xbe1f_0001;

declare const holds: unique symbol;

/** A transaction during which nobody else changes history. Only {@link withHistoryLock} makes one. */
export type HistoryReader = Db & { readonly [holds]: { read: true } };

/** The one transaction that may change history at this moment. Only {@link withHistoryLock} makes one. */
export type HistoryWriter = Db & { readonly [holds]: { read: true; write: true } };

interface Holders {
  read: HistoryReader;
  write: HistoryWriter;
}

/**
 * Runs `work` in a transaction that holds the history lock. Any number of them can `read` at once, and one can `write`.
 * If `db` is a transaction already, it takes the lock, and keeps it until it ends.
 */
export function withHistoryLock<Mode extends keyof Holders, Result>(
  { db, metrics }: { db: Db; metrics: Metrics },
  mode: Mode,
  work: (trx: Holders[Mode]) => Promise<Result>,
): Promise<Result> {
  const take = mode === "write" ? sql`pg_advisory_xact_lock` : sql`pg_advisory_xact_lock_shared`;
  // The wait for a connection counts too: on the embedded store, which has only one, that is the whole wait.
  const waited = metrics.historyLockWait.startTimer({ mode });
  const run = async (trx: Db): Promise<Result> => {
    await sql`select ${take}(${sql.lit(HISTORY)})`.execute(trx);
    waited();
    return work(trx as Holders[Mode]);
  };
  return db.isTransaction ? run(db) : db.transaction().execute(run);
}
