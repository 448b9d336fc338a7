import { type Kysely, sql } from "kysely";
import { type Migration, Migrator } from "kysely/migration";
import { migrations } from "./migrations/index.ts";

/** Applies the migrations that this database has not seen, all or none. */
export async function migrate<Tables>(db: Kysely<Tables>): Promise<void> {
  const steps = Object.entries(migrations).map(([name, statements]): [string, Migration] => [
    name,
    {
      async up(trx) {
        for (const statement of statements) await sql.raw(statement).execute(trx);
      },
    },
  ]);
  const provider = { getMigrations: async () => Object.fromEntries(steps) };
  const { error } = await new Migrator({ db, provider }).migrateToLatest();
  if (error) throw error;
}
