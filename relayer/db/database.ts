import { mkdirSync } from "node:fs";
import type { PGlite } from "@electric-sql/pglite";
import { CompiledQuery, type DatabaseConnection, Kysely, PGliteDialect, PostgresDialect } from "kysely";
import pg from "pg";
import { migrate } from "./migrate.ts";

/** Every table. Each folder declares the ones it owns, in its `tables.ts`. */
// biome-ignore lint/suspicious/noEmptyInterface: filled by declaration merging
export interface Tables {}

/** The database, or a transaction on it. */
export type Db = Kysely<Tables>;

/** Where the data lives. The job queue shares it, so that a job commits together with the row it is about. */
export type Store = { kind: "embedded"; pglite: PGlite } | { kind: "postgres"; url: string };

export interface Database {
  db: Db;
  store: Store;
  close(): Promise<void>;
}

// Our int8 columns hold block numbers, seconds and counters, all far below 2^53. Token amounts are numeric.
const INT8 = 20;

/** Opens a PostgreSQL URL, a folder for the embedded store, or `"memory"`, and brings its schema up to date. */
export async function openDatabase(location: string): Promise<Database> {
  const database = /^postgres(ql)?:\/\//i.test(location) ? openPostgres(location) : await openEmbedded(location);
  try {
    await migrate(database.db);
    return database;
  } catch (error) {
    await database.close();
    throw error;
  }
}

// On a large store PostgreSQL would compile our queries, which takes many times longer than running them.
async function onCreateConnection(connection: DatabaseConnection): Promise<void> {
  await connection.executeQuery(CompiledQuery.raw("set jit = off"));
}

function openPostgres(url: string): Database {
  const types = new pg.TypeOverrides();
  types.setTypeParser(INT8, Number);
  const pool = new pg.Pool({ connectionString: url, types, connectionTimeoutMillis: 10_000 });
  // A broken connection fails the query that uses it. Unheard, its event would also end the process.
  pool.on("error", () => {}).on("connect", (client) => client.on("error", () => {}));
  const db = new Kysely<Tables>({ dialect: new PostgresDialect({ pool, onCreateConnection }) });
  return { db, store: { kind: "postgres", url }, close: () => db.destroy() };
}

async function openEmbedded(folder: string): Promise<Database> {
  const { PGlite } = await import("@electric-sql/pglite");
  if (folder !== "memory") mkdirSync(folder, { recursive: true, mode: 0o700 });
  const pglite = await PGlite.create({
    dataDir: folder === "memory" ? undefined : folder,
    parsers: { [INT8]: Number },
  });
  const db = new Kysely<Tables>({ dialect: new PGliteDialect({ pglite }) });
  return { db, store: { kind: "embedded", pglite }, close: () => db.destroy() };
}
