import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { emptyClusterPath } from "../../relayer/db/empty-cluster.ts";
import type { BuildStep } from "./stale.ts";

const OUT = emptyClusterPath();

/** Dumps a cluster with no schema, for new embedded stores to start from. Its name holds PGlite's version. */
export const emptyCluster: BuildStep = {
  name: "empty cluster",
  inputs: ["scripts/build/empty-cluster.ts"],
  outputs: [OUT],
  async run() {
    const { PGlite } = await import("@electric-sql/pglite");
    await using pglite = await PGlite.create();
    const dump = await pglite.dumpDataDir("gzip");
    rmSync(dirname(OUT), { recursive: true, force: true });
    mkdirSync(dirname(OUT), { recursive: true });
    writeFileSync(`${OUT}.draft`, await dump.bytes());
    renameSync(`${OUT}.draft`, OUT);
  },
};
