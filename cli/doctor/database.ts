import { accessSync, constants, existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import pg from "pg";
import { migrations } from "../../relayer/db/migrations/index.ts";
import { contentsOf, isInUse } from "../../relayer/db/store-folder.ts";
import { counted } from "../output.ts";
import { ok, problem, type Verdict, warning } from "./finding.ts";

const TIMEOUT_MS = 10_000;

async function checkPostgres(url: string): Promise<Verdict> {
  const client = new pg.Client({
    connectionString: url,
    connectionTimeoutMillis: TIMEOUT_MS,
    query_timeout: TIMEOUT_MS,
  });
  await client.connect();
  try {
    const { rows } = await client.query<{ version: string; migrated: boolean; writable: boolean | null }>(`
      select split_part(current_setting('server_version'), ' ', 1) as version,
        to_regclass('kysely_migration') is not null as migrated,
        has_schema_privilege(current_schema(), 'create')
          and current_setting('transaction_read_only') = 'off' as writable`);
    const server = `PostgreSQL ${rows[0]?.version}`;
    const applied = rows[0]?.migrated
      ? (await client.query<{ name: string }>("select name from kysely_migration")).rows
      : [];

    const unknown = applied.find(({ name }) => !(name in migrations));
    if (unknown) return problem(`${server} has migration ${unknown.name}, from a newer Belfry. Upgrade this one.`);
    if (!rows[0]?.writable)
      return problem(`${server} does not let this user create tables. Grant it CREATE on the schema.`);
    const pending = Object.keys(migrations).length - applied.length;
    return ok(
      pending === 0 ? `${server}, up to date` : `${server}. The relayer will apply ${counted(pending, "migration")}.`,
    );
  } finally {
    await client.end();
  }
}

/** Only looks at the folder. Opening the store would keep a relayer from starting. */
function checkFolder(folder: string): Verdict {
  let nearest = folder;
  while (!existsSync(nearest)) nearest = dirname(nearest);
  accessSync(nearest, constants.W_OK);
  if (isInUse(folder)) return ok(`The embedded store in ${folder} is in use. No second relayer can start on it.`);
  const contents = contentsOf(folder);
  if (contents === "nothing") return ok(`The embedded store will be created in ${folder}`);
  if (contents === "store") return ok(`An embedded store in ${folder}, not in use. Its contents were not checked.`);
  return problem(`${folder} holds files and no embedded store. Name an empty folder.`);
}

/** Checks the database, and changes nothing in it. */
export async function checkDatabase(location: string, { dev }: { dev: boolean }): Promise<Verdict> {
  if (/^postgres(ql)?:\/\//i.test(location)) return checkPostgres(location);
  if (location.includes("://")) return problem("It is a URL, and not a postgres:// one.");
  if (location !== "memory") return checkFolder(resolve(location));
  return dev ? ok("In memory") : warning("In memory: devices and sign-ins are lost when the relayer stops.");
}
