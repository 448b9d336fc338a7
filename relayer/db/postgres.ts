import { Kysely, PostgresDialect, type PostgresPool } from "kysely";
import pg from "pg";
import type { Database, Tables } from "./database.ts";

/** A query that gives a row while a process may write, and locks that row so that this holds until the commit. */
export interface Fence {
  text: string;
  values: unknown[];
}

/** A write was refused, because the process has lost its right to it. */
export class FencedOut extends Error {}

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
    // On a large store PostgreSQL would compile our queries, which takes many times longer than running them.
    onConnect: async (client) =>
      void (await client.query(`set jit = off; set idle_in_transaction_session_timeout = ${stalledMs}`)),
  });
  // A broken connection fails the query that uses it. Unheard, its event would also end the process.
  pool.on("error", () => {}).on("connect", (client) => client.on("error", () => {}));

  const over = (source: PostgresPool): Kysely<Tables> => new Kysely({ dialect: new PostgresDialect({ pool: source }) });
  const db = over(pool);
  return {
    db,
    store: { kind: "postgres", url, fenced: (fence) => over(fencedPool(pool, fence)) },
    close: () => db.destroy(),
  };
}

/** The same pool, in which each transaction starts by passing a fence, and any write is in a transaction. */
function fencedPool(pool: pg.Pool, fence: Fence): PostgresPool {
  async function connect(): Promise<unknown> {
    const client = await pool.connect();
    let inTransaction = false;

    async function query(text: string, values: unknown[] = []): Promise<unknown> {
      if (/^(commit|rollback)$/.test(text)) {
        inTransaction = false;
        return client.query(text);
      }
      if (inTransaction || /^\s*select\b/i.test(text)) return client.query(text, values);

      const begins = /^(begin|start transaction)\b/.test(text);
      const begun = await client.query(begins ? text : "begin");
      try {
        if ((await client.query(fence)).rowCount === 0) throw new FencedOut("Another process has taken over.");
        inTransaction = begins;
        if (begins) return begun;
        const result = await client.query(text, values);
        await client.query("commit");
        return result;
      } catch (error) {
        await client.query("rollback").catch(() => {});
        throw error;
      }
    }
    return { query, release: () => client.release() };
  }
  // Kysely's types also describe cursors, which we do not use.
  return { options: pool.options, connect, end: async () => {} } as unknown as PostgresPool;
}
