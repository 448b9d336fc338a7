import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { fromKeywords, parsePostgresUrl } from "./postgres-url.ts";
import { readVariable } from "./variables.ts";

export const DEFAULT_FOLDER = ".belfry/data";

/** With a driver's name before or after it, as JDBC and SQLAlchemy have it. */
const SCHEME = /^(?:jdbc:)?postgres(?:ql)?(?:\+\w+)?:\/\//i;
const KEYWORDS = /^(?:host|hostaddr|port|dbname|user|password|sslmode|options|service)\s*=/;
const PATH = /^(?:\.{0,2}[\\/]|[a-z]:[\\/](?!\/))/i;
const FORMS = 'Give a postgres:// URL, "memory", or a folder such as ./data';

/** What must not become a folder's name, and why it was probably written. */
const MISTAKES: [RegExp, string][] = [
  [/\$[{(]|^\$\w+$|^%\w+%$|\{\{/, "It holds a variable that was not expanded"],
  [/^(?:undefined|null|none|true|false)$/i, "It is what a variable that is not set turns into"],
  [/^:?(?:in[-_ ]?)?mem(?:ory)?:?$/i, 'A store in memory is "memory", in lower case'],
  [/^(?:postgres(?:ql)?|pg|pglite|embedded)$/i, "It names a kind of database, and not a place"],
  [/[:=@]|^postgres(?:ql)?\/\//i, "It looks like the address of a server, and is not in a form that PostgreSQL has"],
];

/** For a location that {@link readLocation} gave. */
export function isPostgresUrl(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}

/** With a slip in the variable's name, a relayer would start on a new and empty embedded store. */
export function locationIn(env: NodeJS.ProcessEnv): string | undefined {
  const location = readVariable("BELFRY_DATABASE_URL", env);
  if (location) return location;
  const slip = Object.keys(env).find((name) => env[name] && /^BELFRY_(DATABASE(_?UR[IL])?|DB_UR[IL])$/i.test(name));
  if (slip)
    throw new Error(`${slip} is set, and is not read. Name it BELFRY_DATABASE_URL, or set database in the config.`);
  return undefined;
}

/** Reads `database` into a `postgres://` URL, a folder or `"memory"`. It may hold a password, so no error repeats it. */
export function readLocation(given: string): string {
  // Docker's --env-file keeps quotation marks.
  const text = given.trim().replace(/^(["'])(.*)\1$/, "$2");
  const url = SCHEME.test(text) ? asUrl(text) : KEYWORDS.test(text) ? fromKeywords(text) : undefined;
  if (url) {
    parsePostgresUrl(url);
    if (isPostgresUrl(given) || !existsSync(given)) return url;
    throw new Error(
      "It names PostgreSQL, and also a folder in which an earlier Belfry kept an embedded store. " +
        "Rename that folder, and copy its data with belfry move-data",
    );
  }
  if (/\p{Cc}|["“”‘’]/u.test(text) && !existsSync(given)) {
    throw new Error(`It has a line break or a stray quotation mark in it. ${FORMS}`);
  }
  if (given === "memory" || PATH.test(given) || existsSync(given)) return given;
  if (text === "") throw new Error(`It is blank. ${FORMS}`);
  if (text === "memory" || PATH.test(text)) return text;
  if (/^~[\\/]/.test(text)) return join(homedir(), text.slice(2));
  const mistake = MISTAKES.find(([pattern]) => pattern.test(text));
  if (mistake) throw new Error(`${mistake[1]}. ${FORMS}`);
  return text;
}

function asUrl(text: string): string {
  return isPostgresUrl(text) ? text : text.replace(SCHEME, "postgres://");
}
