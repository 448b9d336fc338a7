import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import type { PGlite, PGliteOptions } from "@electric-sql/pglite";
import { Kysely, PGliteDialect } from "kysely";
import type { Database, Tables } from "./database.ts";
import { emptyClusterPath, migratedClusterPath } from "./dumps.ts";
import { INT8 } from "./postgres.ts";
import { CLUSTER, contentsOf, DRAFT, lockFolder } from "./store-folder.ts";

/** All of it is resident from the start, and the system caches the files anyway. The default is 128 MB. */
const SHARED_BUFFERS = "16MB";

/** Opens the store in a folder, or in `"memory"`, creating it if need be. It runs no migration. */
export async function openEmbedded(location: string): Promise<Database> {
  await using opened = new AsyncDisposableStack();
  const folder = location === "memory" ? undefined : resolve(location);
  if (folder) {
    opened.use(lockFolder(folder));
    if (contentsOf(folder) === "nothing") await createCluster(folder);
  }
  const pglite = await start(folder ? { dataDir: join(folder, CLUSTER) } : { loadDataDir: memoryCluster() });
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

function readDump(path: string, type: string): Blob | undefined {
  return existsSync(path) ? new Blob([readFileSync(path)], { type }) : undefined;
}

function emptyCluster(): Blob | undefined {
  return readDump(emptyClusterPath(), "application/x-gzip");
}

function memoryCluster(): Blob | undefined {
  return readDump(migratedClusterPath(), "application/x-tar") ?? emptyCluster();
}

async function start(options: PGliteOptions): Promise<PGlite> {
  const { PGlite } = await import("@electric-sql/pglite");
  const startParams = [...PGlite.defaultStartParams, "-c", `shared_buffers=${SHARED_BUFFERS}`];
  return PGlite.create({ ...options, startParams, parsers: { [INT8]: Number } });
}
