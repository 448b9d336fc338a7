// Clusters that the build has dumped. A name holds all that its dump depends on, so a stale one is never found.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { findPackageJSON } from "node:module";
import { packageFile } from "../support/package-file.ts";
import { migrations } from "./migrations/index.ts";

function versionOf(name: string): string {
  return JSON.parse(readFileSync(findPackageJSON(name, import.meta.url) ?? "package.json", "utf8")).version;
}

/** An empty cluster, which loads several times faster than one is created. */
export function emptyClusterPath(): string {
  return packageFile(`dist/pglite/empty-${versionOf("@electric-sql/pglite")}.tar.gz`);
}

/** A cluster with every table and no data. It is large and not compressed, so only a checkout has it. */
export function migratedClusterPath(): string {
  const sources = JSON.stringify([versionOf("@electric-sql/pglite"), versionOf("pg-boss"), migrations]);
  return packageFile(`cache/pglite/migrated-${createHash("sha256").update(sources).digest("hex").slice(0, 16)}.tar`);
}
