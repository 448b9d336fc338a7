import { readFileSync } from "node:fs";
import { encodingOf } from "../../sdk/text-encoding.ts";

/** Reads text as editors and spreadsheets save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function readTextFile(path: string): string {
  const bytes = readFileSync(path);
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch {
    throw new Error(`${path} is neither UTF-8 nor UTF-16. Save it as UTF-8.`);
  }
}
