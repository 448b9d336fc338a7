import { findPackageJSON } from "node:module";
import { dirname, join } from "node:path";

const ROOT = dirname(findPackageJSON(import.meta.url) ?? "");

/** The path of a file of this package, whether we run from the sources or compiled. */
export function packageFile(path: string): string {
  return join(ROOT, path);
}
