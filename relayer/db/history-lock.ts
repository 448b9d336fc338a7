import { sql } from "kysely";
import type { Db } from "./database.ts";

// Whether a notification is delivered depends on facts from every chain, which several writers store. Under this lock
// each of them sees all that the others did, so a fact and a notification cannot both miss each other.
const HISTORY = 0xbe1f_0001;

/** Makes this transaction the only one that changes history, until it ends. */
export async function lockHistory(trx: Db): Promise<void> {
  await sql`select pg_advisory_xact_lock(${sql.lit(HISTORY)})`.execute(trx);
}

/** Keeps history still until this transaction ends. Any number of transactions can do so at once. */
export async function holdHistory(trx: Db): Promise<void> {
  await sql`select pg_advisory_xact_lock_shared(${sql.lit(HISTORY)})`.execute(trx);
}
