import { existsSync } from "node:fs";
import { parseEnv } from "node:util";
import { FormatError } from "../../sdk/format-error.ts";
import { readTextFile } from "./text-file.ts";
import { noteHidden } from "./variables.ts";

// A .env file may serve other programs too, so only what would change one of our values is an error.

const STATEMENT = /^[ \t]*(?:(?:export[ \t]+)?([\w.-]+)[ \t]*=[ \t]*("[^"]*"|'[^']*'|`[^`]*`)?)?(.*)$/gm;
const OURS = /^BELFRY_/i;
/** As another shell, or YAML, sets a variable. */
const OTHER_SYNTAX = /^(?:setx?\s+"?|\$env:|-\s*|ENV\s+)?(BELFRY_\w+)\b\s*[^\w\s]?\s*\S/i;

/** Sets the variables of a `.env` file, if there is one, except those that are set already. */
export function loadEnvFile(path: string): void {
  if (!existsSync(path)) return;
  const text = readTextFile(path);
  for (const { 1: name, 2: quoted, 3: rest = "", index } of text.matchAll(STATEMENT)) {
    const fault = faultOf(name, quoted, rest);
    if (fault) throw new FormatError(`${path}, line ${text.slice(0, index).split("\n").length}: ${fault}`);
  }
  for (const [name, value] of Object.entries(parseEnv(text))) {
    if (value?.trim() && process.env[name]?.trim() === "") noteHidden(name, path);
    process.env[name] ??= value;
  }
}

/** What Node's parser would pass over or cut short without a word. It never repeats a value. */
function faultOf(name: string | undefined, quoted: string | undefined, rest: string): string | undefined {
  if (name === undefined) {
    const meant = OTHER_SYNTAX.exec(rest)?.[1];
    return meant && `This line sets nothing. Write ${meant.toUpperCase()}=value.`;
  }
  if (quoted?.includes("\nBELFRY_")) return `The quotation mark after ${name}= is not closed on its line.`;
  const ours = OURS.test(name);
  if (ours && name.startsWith("belfry_")) return `Write ${name} in capitals.`;
  if (quoted !== undefined) {
    return ours && !/^\s*(#|$)/.test(rest)
      ? `${name} goes on after its closing quote. Put 'single quotes' around all of it.`
      : undefined;
  }
  const cut = ours ? /^[^#]*[^\s#]#/.test(rest) : /^\S+:\/\/[^\s#]*#\S*@/.test(rest);
  return cut ? `${name} would end at its #. Put quotes around the value, or a space before a comment.` : undefined;
}
