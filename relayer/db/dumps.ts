import { readFileSync } from "node:fs";
import { findPackageJSON } from "node:module";
import { packageFile } from "../support/package-file.ts";

/** Where the build keeps a dump of an empty cluster, which loads several times faster than one is created. */
export function emptyClusterPath(): string {
  const manifest = findPackageJSON("@electric-sql/pglite", import.meta.url) ?? "package.json";
  const { version } = JSON.parse(readFileSync(manifest, "utf8"));
  return packageFile(`dist/pglite/empty-${version}.tar.gz`);
}
