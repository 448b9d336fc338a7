import { appendFileSync, chmodSync, existsSync, readFileSync } from "node:fs";
import { parseEnv } from "node:util";
import { readTextFile } from "../../relayer/config/text-file.ts";
import { readVariable } from "../../relayer/config/variables.ts";
import { encodingOf } from "../../sdk/text-encoding.ts";
import { InputError } from "../failure.ts";

const PATH = ".env";
const OWNER_ONLY = 0o600;

export interface Variable {
  name: string;
  /** Empty for one that the operator has to fill in. */
  value: string;
  comment?: string;
}

const present = (): NodeJS.Dict<string> => (existsSync(PATH) ? parseEnv(readTextFile(PATH)) : {});

/** A variable as the relayer will see it. */
export function variable(name: string): string | undefined {
  // An empty one is not noted, since `init` fills it in or says that it needs a value.
  return readVariable(name, { [name]: process.env[name] || present()[name] || undefined });
}

/** Adds the variables that `.env` lacks, and gives their names. If it has another value for one, nothing is written. */
export function completeEnv(variables: Variable[]): string[] {
  const before = present();
  const clash = variables.find(({ name, value }) => value && before[name] && before[name] !== value);
  if (clash) throw new InputError(`${PATH} has another value for ${clash.name}. Remove that line, or the flag.`);
  const missing = variables.filter(({ name, value }) => (value ? !before[name] : !(name in before)));
  if (missing.length === 0) return [];

  const exists = existsSync(PATH);
  const lines = missing.map(
    ({ name, value, comment }) => `${comment ? `# ${comment}\n` : ""}${name}=${quoted(value)}\n`,
  );
  const text = (exists && /[^\n]$/.test(readTextFile(PATH)) ? "\n" : "") + lines.join("");
  const encoding = exists ? encodingOf(readFileSync(PATH)) : "utf-8";
  const bytes = Buffer.from(text, encoding === "utf-8" ? "utf8" : "utf16le");
  if (exists) chmodSync(PATH, OWNER_ONLY);
  appendFileSync(PATH, encoding === "utf-16be" ? bytes.swap16() : bytes, { mode: OWNER_ONLY });
  return missing.map(({ name }) => name);
}

/** Single quotes keep a `#` or a `$` as it is, for Node, a shell and Compose alike. Only a URL can hold a quote. */
function quoted(value: string): string {
  return /^[\w:/@.,%+=-]*$/.test(value) ? value : `'${value.replaceAll("'", "%27")}'`;
}
