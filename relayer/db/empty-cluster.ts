import { readFileSync } from "node:fs";
import { findPackageJSON } from "node:module";
import { dirname, join } from "node:path";

/** Where the build keeps a dump of an empty cluster, which loads several times faster than one is created. */
export function emptyClusterPath(): string {
  const manifestOf = (specifier: string): string => findPackageJSON(specifier, import.meta.url) ?? "package.json";
  const { version } = JSON.parse(readFileSync(manifestOf("@electric-sql/pglite"), "utf8"));
  return join(dirname(manifestOf(import.meta.url)), "dist", "pglite", `empty-${version}.tar.gz`);
}
