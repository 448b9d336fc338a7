import { readFileSync } from "node:fs";
import { findPackageJSON } from "node:module";
import { type Kysely, sql } from "kysely";
import { type Migration, Migrator } from "kysely/migration";
import { migrations } from "./migrations/index.ts";

async function columnOf<Value, Tables>(db: Kysely<Tables>, table: string, column: string): Promise<Value[]> {
  const found = await sql`select where to_regclass(${table}) is not null`.execute(db);
  if (found.rows.length === 0) return [];
  const { rows } = await sql<{ value: Value }>`select ${sql.id(column)} as value from ${sql.table(table)}`.execute(db);
  return rows.map(({ value }) => value);
}

function newer(evidence: string): Error {
  return new Error(`This database is from a newer Belfry: ${evidence}. Nothing was changed. Upgrade this Belfry.`);
}

/** The migrations that a database has seen, in order. Only reads, and throws if a newer Belfry has been there. */
export async function appliedMigrations<Tables>(db: Kysely<Tables>): Promise<string[]> {
  const applied = await columnOf<string, Tables>(db, "kysely_migration", "name");
  const unknown = applied.find((name) => !Object.hasOwn(migrations, name));
  if (unknown) throw newer(`it has migration ${unknown}`);

  // A release can bring a newer job queue and no migration of its own.
  const { pgboss } = JSON.parse(readFileSync(findPackageJSON("pg-boss", import.meta.url) ?? "", "utf8"));
  const [queue = 0] = await columnOf<number, Tables>(db, "pgboss.version", "version");
  if (queue > pgboss.schema) throw newer(`its job queue has schema ${queue}, and this one knows ${pgboss.schema}`);
  return applied.sort();
}

/** Applies the migrations that this database has not seen, all or none, up to `last`. Processes take turns. */
export async function migrate<Tables>(db: Kysely<Tables>, last?: string): Promise<void> {
  await appliedMigrations(db);
  const steps = Object.entries(migrations).map(([name, statements]): [string, Migration] => [
    name,
    {
      async up(trx) {
        for (const statement of statements) await sql.raw(statement).execute(trx);
      },
    },
  ]);
  const provider = { getMigrations: async () => Object.fromEntries(steps.filter(([name]) => !last || name <= last)) };
  const { error } = await new Migrator({ db, provider }).migrateToLatest();
  if (error) throw error;
}
