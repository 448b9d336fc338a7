import { sql } from "kysely";
import pLimit, { type LimitFunction } from "p-limit";
import type { Metrics } from "../support/metrics.ts";
import type { Db } from "./database.ts";

// Whether a notification is delivered depends on facts from every chain, which several writers store. Under this lock
// each of them sees all that the others did, so a fact and a notification cannot both miss each other.
const HISTORY = 0xbe1f_0001;

/** How many notifications one turn at the lock should store, so that whoever is next does not wait long. */
export const NOTIFICATIONS_PER_TURN = 125;

/** One holds the lock while the next has its connection ready. The rest wait without one, and leave them to readers. */
const CONNECTIONS = 2;
const queues = new WeakMap<object, LimitFunction>();

declare const holds: unique symbol;

/** The one transaction that may change history at this moment. Only {@link withHistoryLock} makes one. */
export type HistoryWriter = Db & { readonly [holds]: true };

/**
 * Runs `work` in a transaction that holds the history lock. If `db` is a transaction already, it takes the lock, and
 * keeps it until it ends.
 */
export function withHistoryLock<Result>(
  { db, metrics }: { db: Db; metrics: Metrics },
  work: (trx: HistoryWriter) => Promise<Result>,
): Promise<Result> {
  // The wait for a connection counts too: on the embedded store, which has only one, that is the whole wait.
  const waited = metrics.historyLockWait.startTimer();
  const run = async (trx: Db): Promise<Result> => {
    await sql`select pg_advisory_xact_lock(${sql.lit(HISTORY)})`.execute(trx);
    waited();
    return work(trx as HistoryWriter);
  };
  return db.isTransaction ? run(db) : inLockQueue(db, () => db.transaction().execute(run));
}

/** For work that opens a transaction and then takes the lock. Those with the same `owner` wait in one queue. */
export function inLockQueue<Result>(owner: object, work: () => Promise<Result>): Promise<Result> {
  const queue = queues.get(owner) ?? pLimit(CONNECTIONS);
  queues.set(owner, queue);
  return queue(work);
}
