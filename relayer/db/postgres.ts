import { Kysely, PostgresDialect } from "kysely";
import pg from "pg";
import type { Database, Tables } from "./database.ts";
import { prepareOn } from "./prepared.ts";

/** Our int8 columns hold block numbers, seconds and counters, all far below 2^53. Token amounts are numeric. */
export const INT8 = 20;

/** `stalledMs` is how long a process may sit in a transaction, and so hold its locks, without a word. */
export function openPostgres(url: string, stalledMs: number): Database {
  const types = new pg.TypeOverrides();
  types.setTypeParser(INT8, Number);
  const pool = new pg.Pool({
    connectionString: url,
    types,
    max: 20,
    connectionTimeoutMillis: 10_000,
    keepAlive: true,
    async onConnect(client) {
      prepareOn(client);
      // On a large store PostgreSQL would compile our queries, which takes many times longer than running them. And a
      // plan that it keeps, for a prepared statement or a foreign key, must not scan a table that was small at the time.
      await client.query(
        `set jit = off; set enable_seqscan = off; set idle_in_transaction_session_timeout = ${stalledMs}`,
      );
    },
  });
  // A broken connection fails the query that uses it. Unheard, its event would also end the process.
  pool.on("error", () => {}).on("connect", (client) => client.on("error", () => {}));

  const db = new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) });
  return { db, store: { kind: "postgres", url }, close: () => db.destroy() };
}
