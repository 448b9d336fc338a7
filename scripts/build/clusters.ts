import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { emptyClusterPath, migratedClusterPath } from "../../relayer/db/dumps.ts";
import type { BuildStep } from "./stale.ts";

const INPUTS = ["scripts/build/clusters.ts"];

/** Replaces the dumps of other versions, which share its folder. */
async function save(path: string, dump: Blob): Promise<void> {
  rmSync(dirname(path), { recursive: true, force: true });
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.draft`, await dump.bytes());
  renameSync(`${path}.draft`, path);
}

/** Dumps a cluster with no schema, for new embedded stores to start from. */
export const emptyCluster: BuildStep = {
  name: "empty cluster",
  inputs: INPUTS,
  outputs: [emptyClusterPath()],
  async run() {
    const { PGlite } = await import("@electric-sql/pglite");
    await using pglite = await PGlite.create();
    await save(emptyClusterPath(), await pglite.dumpDataDir("gzip"));
  },
};

/** Dumps a cluster with Belfry's tables and the job queue's, for stores in memory to start from. */
export const migratedCluster: BuildStep = {
  name: "migrated cluster",
  inputs: INPUTS,
  outputs: [migratedClusterPath()],
  async run() {
    const { fromPglite, PgBoss } = await import("pg-boss");
    const { openEmbedded } = await import("../../relayer/db/embedded.ts");
    const { migrate } = await import("../../relayer/db/migrate.ts");
    rmSync(migratedClusterPath(), { force: true });
    await using opened = new AsyncDisposableStack();
    const { db, store } = opened.adopt(await openEmbedded("memory"), (database) => database.close());
    if (store.kind !== "embedded") throw new Error(`A store in memory is embedded, and this one is ${store.kind}.`);

    await migrate(db);
    const boss = new PgBoss({ db: fromPglite(store.pglite), backend: "pglite", schedule: false, supervise: false });
    await boss.start();
    await boss.stop();
    // Without it, every start would replay the migrations from the write-ahead log.
    await store.pglite.exec("checkpoint");
    await save(migratedClusterPath(), await store.pglite.dumpDataDir("none"));
  },
};
