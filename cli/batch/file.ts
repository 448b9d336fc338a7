import { hash } from "node:crypto";
import { idempotencyKey, parseDraft } from "../../relayer/notifications/draft.ts";
import type { NewNotification } from "../../sdk/api-types.ts";
import { FormatError, quote } from "../../sdk/format-error.ts";
import { diagnose, hasAddressShape } from "../../sdk/recipients/cells.ts";
import { decodeText, type Row } from "../../sdk/recipients/rows.ts";
import { type Fields, parseFields } from "../../sdk/text.ts";
import { InputError } from "../failure.ts";
import { readBytes } from "../recipients/bytes.ts";
import { readTable, type UnreadRow } from "./table.ts";

export type FileRow = { line: number } & ({ notification: NewNotification } | { reason: string });

interface FileOptions {
  /** For the fields that a row leaves out. */
  defaults: Partial<NewNotification>;
  /** What the idempotency keys of rows that have none are made from. */
  key: string;
}

/** Each relayer has its own, and applies them itself. */
const NO_LIMITS = { titleLength: Infinity, bodyLength: Infinity, recipients: Infinity };

function readJsonLines(text: string): UnreadRow[] {
  return text.split("\n").flatMap((whole, index) => {
    const json = whole.trim();
    // A table that is exported as JSON has null in its blank cells.
    const read = (): Fields =>
      Object.fromEntries(
        Object.entries(parseFields(json, "The line", { lastKeyWins: false })).filter(([, value]) => value !== null),
      );
    return json ? [{ line: index + 1, read }] : [];
  });
}

/** Nothing for a broadcast, which only that word gives. */
function readTo(to: unknown): { to?: unknown } {
  if (typeof to !== "string" && to !== undefined) return { to };
  const listed = to?.split(/[\s,;|]+/).filter(Boolean) ?? [];
  if (to === undefined || listed.length === 0) {
    throw new FormatError('It has no "to". Give an address, or the word broadcast for every subscriber.');
  }
  if (to.trim().toLowerCase() === "broadcast") return {};
  const wrong = listed.find((entry) => !hasAddressShape(entry));
  if (wrong !== undefined) throw new FormatError(diagnose(listed.some(hasAddressShape) ? wrong : to));
  return { to: listed.length === 1 ? listed[0] : listed };
}

/**
 * Makes keys from what rows say and not from their lines, so a file can be mended, sorted or saved in another format and
 * be sent again. Rows that say the same are numbered, and each is sent.
 */
function keyMaker(key: string): (fields: Fields) => string {
  const seen = new Map<string, number>();
  return ({ to, ...rest }) => {
    const fields = Object.entries({ ...rest, to: String(to).toLowerCase() }).filter(([, value]) => value !== "");
    const digest = hash("sha256", JSON.stringify([key, fields.sort()]), "base64url");
    const count = (seen.get(digest) ?? 0) + 1;
    seen.set(digest, count);
    return `${digest}.${count}`;
  };
}

async function readUnread(path: string): Promise<{ rows: UnreadRow[]; titles: Row[] }> {
  const { text, guessed } = decodeText(await readBytes(path), path);
  if (guessed) {
    const line = text.split("\n").findIndex((each) => /\P{ASCII}/u.test(each)) + 1;
    const lines = [{ line, message: "This is the first line with a character that could be misread." }];
    throw new InputError(`${path} is neither UTF-8 nor UTF-16. Save it as "CSV UTF-8". Nothing was sent.`, lines);
  }
  if (/^\s*\[\s*[{\]]/.test(text)) {
    throw new InputError(`${path} is a JSON array. Write one object on each line, as jq -c '.[]' does.`);
  }
  const isJson = /\.(?:jsonl|ndjson)$/i.test(path) || /^\s*(?:\{|$)/.test(text);
  return isJson ? { rows: readJsonLines(text), titles: [] } : readTable(text, path);
}

/** Reads a CSV or JSON Lines file of one notification a row. A faulty row has its reason, and a faulty file throws. */
export async function readNotificationFile(
  path: string,
  { defaults, key }: FileOptions,
): Promise<{ rows: FileRow[]; titles: Row[] }> {
  const { rows, titles } = await readUnread(path);
  if (rows.length === 0) throw new InputError(`${path} holds no notification. Nothing was sent.`);
  const keyOf = keyMaker(key);

  const readRow = ({ line, read }: UnreadRow): FileRow => {
    try {
      const { to, idempotencyKey: ownKey, ...content } = read();
      const own = { ...readTo(to), ...content };
      const fields = { title: "", ...defaults, ...own };
      parseDraft(fields, NO_LIMITS);
      if (ownKey !== undefined && !idempotencyKey.safeParse(ownKey).success) {
        throw new FormatError(`idempotencyKey is ${quote(ownKey)}. Give text of 1 to 200 characters.`);
      }
      return { line, notification: { ...fields, idempotencyKey: ownKey ?? keyOf(own) } as NewNotification };
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      return { line, reason: error.message };
    }
  };
  return { rows: rows.map(readRow), titles };
}
