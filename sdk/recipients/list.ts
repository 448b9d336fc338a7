import { type Account, parseAccount } from "../address.ts";
import { counted } from "../counted.ts";
import { diagnose, hasAddressShape, isOrWasAddress } from "./cells.ts";
import { InputError } from "./input-error.ts";
import { findColumn, findHeadings } from "./layout.ts";
import { type CsvReader, type Row, readRows } from "./rows.ts";

export interface RecipientList {
  /** Never empty, each once, in the file's order. */
  recipients: Account[];
  duplicates: number;
  /** The rows that were taken for a title or a header. */
  headings: { line: number; text: string }[];
}

/** A file of one line with nothing but addresses is a list that runs across. */
function turnedUpright(rows: Row[]): Row[] {
  const [only] = rows;
  const cells = only?.cells.filter(Boolean) ?? [];
  if (!only || rows.length > 1 || !cells.every(isOrWasAddress)) return rows;
  return cells.map((cell) => ({ line: only.line, cells: [cell] }));
}

function readRecipient({ cells }: Row, column: number): Account {
  const cell = cells[column] ?? "";
  if (!hasAddressShape(cell)) throw new Error(diagnose(cell));
  return parseAccount(cell);
}

/** Two stray quotation marks make one field of all the rows between them. */
function swallowsRows({ cells }: Row): boolean {
  return cells.some((cell) => cell.includes("\n") && /0x[\da-f]{40}/i.test(cell));
}

/** Reads the recipients in a file, or throws with every line that is wrong. `path` is for errors. */
export function parseRecipientList(
  bytes: Uint8Array,
  path: string,
  options: { csv: CsvReader; column?: string; limit: number },
): RecipientList {
  const read = readRows(bytes, path, options.csv);
  const rows = options.column === undefined ? turnedUpright(read) : read;
  const column = findColumn(rows, options.column);
  const headings = new Set(findHeadings(rows, column).filter((row) => !swallowsRows(row)));
  const entries = rows.filter((row) => !headings.has(row));
  if (entries.length === 0) throw new InputError(`${path} holds no address. Nothing was sent.`);

  // Counted before any checksum, which is what takes time.
  const { size } = new Set(entries.map(({ cells }) => cells[column]?.slice(-40).toLowerCase()));
  if (size > options.limit) {
    const limit = options.limit.toLocaleString("en");
    throw new InputError(`${path} lists ${counted(size, "recipient")}, and the limit is ${limit}. Split the file.`);
  }

  const recipients = new Set<Account>();
  const wrong: { line: number; message: string }[] = [];
  for (const row of entries) {
    try {
      if (swallowsRows(row))
        throw new Error("A quoted field runs over several lines and holds an address. Check its quotation marks.");
      recipients.add(readRecipient(row, column));
    } catch (error) {
      wrong.push({ line: row.line, message: (error as Error).message });
    }
  }
  if (wrong.length > 0)
    throw new InputError(`${path} has ${counted(wrong.length, "mistake")}. Nothing was sent.`, wrong);
  return {
    recipients: [...recipients],
    duplicates: entries.length - recipients.size,
    headings: [...headings].map(({ line, cells }) => ({ line, text: cells.filter(Boolean).join(", ") })),
  };
}
