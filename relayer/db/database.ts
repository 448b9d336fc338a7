import { mkdirSync } from "node:fs";
import type { PGlite } from "@electric-sql/pglite";
import { Kysely, PGliteDialect } from "kysely";
import { migrate } from "./migrate.ts";
import { type Fence, INT8, openPostgres } from "./postgres.ts";

/** Every table. Each folder declares the ones it owns, in its `tables.ts`. */
// biome-ignore lint/suspicious/noEmptyInterface: filled by declaration merging
export interface Tables {}

/** The database, or a transaction on it. */
export type Db = Kysely<Tables>;

/** Where the data lives. The job queue shares it, so that a job commits together with the row it is about. */
export type Store = { kind: "embedded"; pglite: PGlite } | { kind: "postgres"; url: string; fenced(fence: Fence): Db };

export interface Database {
  db: Db;
  store: Store;
  close(): Promise<void>;
}

export function isPostgresUrl(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}

/** Opens a PostgreSQL URL, a folder for the embedded store, or `"memory"`, and brings its schema up to date. */
export async function openDatabase(location: string, { stalledMs = 30_000 } = {}): Promise<Database> {
  const database = isPostgresUrl(location) ? openPostgres(location, stalledMs) : await openEmbedded(location);
  try {
    await migrate(database.db);
    return database;
  } catch (error) {
    await database.close();
    throw error;
  }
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
