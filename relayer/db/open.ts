import { isPostgresUrl } from "../config/database.ts";
import type { Database } from "./database.ts";
import { openEmbedded } from "./embedded.ts";
import { migrate } from "./migrate.ts";
import { openPostgres } from "./postgres.ts";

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
