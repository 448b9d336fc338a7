import { execFileSync } from "node:child_process";

/** A database as plain SQL with a row to a line, which PostgreSQL and PGlite both run. */
export function dumpOf(url: string): string {
  const dump = execFileSync("pg_dump", ["--inserts", "--no-owner", "--no-privileges", url], { encoding: "utf8" });
  // psql's own commands, pg_dump's headings, and timeouts that an older server may not know.
  return dump
    .replace(/^(\\(un)?restrict .*|--( .*)?|SET \w+_timeout = 0;)\n/gm, "")
    .replace(/\n{3,}/g, "\n\n")
    .trimStart();
}
