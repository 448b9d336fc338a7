import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import type { PGlite, PGliteOptions } from "@electric-sql/pglite";
import { Kysely, PGliteDialect } from "kysely";
import type { Database, Tables } from "./database.ts";
import { emptyClusterPath } from "./empty-cluster.ts";
import { INT8 } from "./postgres.ts";
import { CLUSTER, contentsOf, DRAFT, lockFolder } from "./store-folder.ts";

/** Opens the store in a folder, or in `"memory"`, creating it if need be. It leaves the schema as it is. */
export async function openEmbedded(location: string): Promise<Database> {
  await using opened = new AsyncDisposableStack();
  const folder = location === "memory" ? undefined : resolve(location);
  if (folder) {
    opened.use(lockFolder(folder));
    if (contentsOf(folder) === "nothing") await createCluster(folder);
  }
  const pglite = await start(folder ? { dataDir: join(folder, CLUSTER) } : { loadDataDir: emptyCluster() });
  // Kysely closes only a database that it has queried.
  opened.defer(async () => (pglite.closed ? undefined : pglite.close()));
  const db = opened.adopt(new Kysely<Tables>({ dialect: new PGliteDialect({ pglite }) }), (used) => used.destroy());

  const parts = opened.move();
  return { db, store: { kind: "embedded", pglite }, close: () => parts.disposeAsync() };
}

/** The cluster gets its name only once it is whole, so a kill leaves at most a draft, which the next start replaces. */
async function createCluster(folder: string): Promise<void> {
  const draft = join(folder, DRAFT);
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft, { mode: 0o700 });
  const pglite = await start({ dataDir: draft, loadDataDir: emptyCluster() });
  await pglite.close();
  renameSync(draft, join(folder, CLUSTER));
}

function emptyCluster(): Blob | undefined {
  const path = emptyClusterPath();
  return existsSync(path) ? new Blob([readFileSync(path)], { type: "application/x-gzip" }) : undefined;
}

async function start(options: PGliteOptions): Promise<PGlite> {
  const { PGlite } = await import("@electric-sql/pglite");
  return PGlite.create({ ...options, parsers: { [INT8]: Number } });
}
