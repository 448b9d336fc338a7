import { stripVTControlCharacters } from "node:util";
import { takeEmptyVariables } from "../relayer/config/variables.ts";

export interface OutputFlags {
  json?: boolean;
}

// Control characters move the cursor or set the clipboard, and bidirectional overrides reorder what follows them.
const UNSAFE = /(?!\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** Everything printed goes through here, because names, titles and reasons are written by strangers. */
function harmless(text: string): string {
  return stripVTControlCharacters(text).replaceAll("\t", " ").replace(UNSAFE, "");
}

/** Keeps a stranger's text from starting a line that looks like ours. */
export function oneLine(text: string): string {
  return harmless(text).replace(/\s*\n\s*/g, " ");
}

/** One line of JSON. What a terminal would act on is escaped, so the value stays whole. */
export function printJson(value: unknown): void {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  console.log(JSON.stringify(value).replace(UNSAFE, escaped));
}

/** Writes a command's result to standard output: `value` with `--json`, and otherwise `text`. */
export function print({ json }: OutputFlags, value: unknown, text: string): void {
  if (json) printJson(value);
  else console.log(harmless(text));
}

/** Writes to standard error, which leaves standard output to the result. */
export function progress(text: string): void {
  console.error(harmless(text));
}

/** For a command that has gone on without them. */
export function warnOfEmptyVariables(): void {
  for (const sentence of takeEmptyVariables()) progress(`warning: ${sentence}`);
}

/** Lines up cells in columns. */
export function table(rows: (string | number)[][]): string {
  const cells = rows.map((row) => row.map((cell) => oneLine(String(cell))));
  const widths: number[] = [];
  for (const row of cells) {
    for (const [index, cell] of row.entries()) widths[index] = Math.max(widths[index] ?? 0, cell.length);
  }
  const pad = (cell: string, index: number): string => cell.padEnd(widths[index] ?? 0);
  return cells.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

/** A label and its value on each line. Those with no value are left out, and a list takes a line for each entry. */
export function details(fields: Record<string, string | number | string[] | null | undefined>): string {
  return table(
    Object.entries(fields).flatMap(([label, value]) =>
      [value ?? []].flat().flatMap((entry, index) => (entry === "" ? [] : [[index === 0 ? label : "", entry]])),
    ),
  );
}

export { counted } from "../sdk/counted.ts";
