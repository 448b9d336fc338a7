import type { Db } from "./database.ts";

/** The database for one who only reads. Raw SQL cannot run on it, since that could write. */
export type DbReader = Pick<Db, "selectFrom">;

/** The database for work that one process at a time may do. The only way to write is `write`. */
export interface FencedDb extends DbReader {
  /** Runs `work` in a transaction that first passes the fence. Throws {@link FencedOut} if it cannot. */
  write<Result>(work: (trx: Db) => Promise<Result>): Promise<Result>;
}

/** A write was refused, because the process has lost its right to it. */
export class FencedOut extends Error {}

/**
 * `mayWrite` must lock what it looks at, so that its answer holds until the commit. Leave it out where no other process
 * can take the work over, or where the writes check for themselves that they are still due.
 */
export function fenced(db: Db, mayWrite?: (trx: Db) => Promise<boolean>): FencedDb {
  return {
    selectFrom: db.selectFrom.bind(db),
    write: (work) =>
      db.transaction().execute(async (trx) => {
        if (mayWrite && !(await mayWrite(trx))) throw new FencedOut("Another process has taken over.");
        return work(trx);
      }),
  };
}
