import { FormatError, quote } from "./format-error.ts";

/** A JSON object whose fields are not checked yet. */
export type Fields = Record<string, unknown>;

export function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Parses JSON that must be an object. `what` names it in errors. */
export function parseFields(json: string, what: string): Fields {
  let value: unknown;
  try {
    value = JSON.parse(json.replace(/^\uFEFF/, ""));
  } catch {
    throw new FormatError(`${what} is not valid JSON: ${quote(json)}. Escape quotes, backslashes and line breaks.`);
  }
  if (!isFields(value)) throw new FormatError(`${what} must be a JSON object, and is ${quote(value)}.`);
  return value;
}

/**
 * Text that can be stored and shown. U+0000, which pads a `bytes32` turned into a string and which PostgreSQL refuses,
 * is dropped, and half a surrogate pair becomes U+FFFD.
 */
export function cleanText(text: string): string {
  return text.replaceAll("\0", "").toWellFormed();
}

/** Reads an optional text field of at most `limit` characters. A missing one is empty. */
export function readText(value: unknown, what: string, limit: number): string {
  if (value === undefined || value === null) return "";
  if (typeof value !== "string" && typeof value !== "number") {
    throw new FormatError(`${what} must be text, and is ${quote(value)}.`);
  }
  const text = cleanText(String(value));
  // A character is one or two UTF-16 units, so only a length between the two bounds needs counting.
  if (text.length > limit && (text.length > 2 * limit || [...text].length > limit)) {
    throw new FormatError(`${what} is longer than the limit of ${limit} characters. Shorten it.`);
  }
  return text;
}

const LONGEST_URL = 2048;

/** The value if it is an http(s) URL, and otherwise nothing: no other scheme is safe to open or load. */
export function readWebUrl(value: unknown): string | undefined {
  if (typeof value !== "string" || value.length > LONGEST_URL) return undefined;
  const text = cleanText(value).trim();
  return /^https?:\/\/\S+$/i.test(text) && URL.canParse(text) ? text : undefined;
}
