import type { PGlite } from "@electric-sql/pglite";
import type { Kysely } from "kysely";
import { openEmbedded } from "./embedded.ts";
import { migrate } from "./migrate.ts";
import { type Fence, openPostgres } from "./postgres.ts";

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

export const DEFAULT_FOLDER = ".belfry/data";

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
