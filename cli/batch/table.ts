import * as csv from "csv-parse/sync";
import type { NewNotification } from "../../sdk/api-types.ts";
import { FormatError, quote } from "../../sdk/format-error.ts";
import { hasAddressShape, isOrWasAddress } from "../../sdk/recipients/cells.ts";
import { DELIMITERS, parseRows, type Row, unwrap } from "../../sdk/recipients/rows.ts";
import type { Fields } from "../../sdk/text.ts";
import { duration, moment } from "../arguments.ts";
import { InputError } from "../failure.ts";

/** A row of a file. Reading it gives a notification's fields, or throws a `FormatError`. */
export interface UnreadRow {
  line: number;
  read(): Fields;
}

type Field = keyof NewNotification;

const SPREADSHEET_ERROR = /^#(?:N\/A|(?:REF|VALUE|DIV\/0|NUM|NULL|ERROR|SPILL)!|NAME\?)$/;
/** How far down the header is looked for, to learn the delimiter. */
const HEADER_WITHIN = 50;

const asText = (cell: string): string => cell;
/** A column of whole numbers that has blanks is often exported with a fraction. */
const whole = (cell: string): string => unwrap(cell).replace(/^(\d+)[.,]0{1,2}$/, "$1");

function asNumber(cell: string): number {
  const text = unwrap(cell).replace("\u2212", "-");
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text))
    throw new Error("The comma could separate thousands or decimals. Write 1234 or 1.234.");
  if (/^[+-]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:e[+-]?\d+)?$/i.test(text)) return Number(text.replace(",", "."));
  throw new Error("Give a number such as 50 or 2.5.");
}

function asBoolean(cell: string): boolean {
  if (/^(?:true|yes|y|1)$/i.test(whole(cell))) return true;
  if (/^(?:false|no|n|0)$/i.test(whole(cell))) return false;
  throw new Error("Give true or false.");
}

function asTime(cell: string): number {
  try {
    // A delay such as +2h would be another time when the file is sent again.
    return moment(whole(cell).replace(/^\+/, "?"));
  } catch {
    throw new Error("Give a time with its zone (2030-01-31T09:00Z), or Unix seconds.");
  }
}

const READERS: Record<Field, (cell: string) => unknown> = {
  to: unwrap,
  title: asText,
  body: asText,
  link: asText,
  image: asText,
  silent: asBoolean,
  urgency: (cell) => unwrap(cell).toLowerCase(),
  ttl: (cell) => duration(whole(cell)),
  topic: asText,
  expiresAt: asTime,
  category: asNumber,
  value: asNumber,
  sendAt: asTime,
  idempotencyKey: asText,
};
const FIELDS = Object.keys(READERS) as Field[];

/** `Send at` and `send_at` are `sendAt`. */
function fieldOf(heading: string): Field | undefined {
  const name = unwrap(heading).replace(/[\s_-]/g, "");
  return FIELDS.find((field) => field.toLowerCase() === name.toLowerCase());
}

/** Bodies are full of commas, so only the header can tell. */
function guessDelimiter(text: string): string {
  const lines = text.split("\n", HEADER_WITHIN);
  const score = (delimiter: string): number =>
    Math.max(...lines.map((line) => line.split(delimiter).filter(fieldOf).length));
  return DELIMITERS.reduce((best, delimiter) => (score(delimiter) > score(best) ? delimiter : best), ",");
}

/** Joiners and direction marks belong to the text of a notification. A byte-order mark does not. */
function clean(cell: string): string {
  return /^[\s\p{Cf}]*$/u.test(cell) ? "" : cell.trim();
}

/** The field of each column, where it has a heading. A heading that is no field could be a misspelt one. */
function columnsOf({ line, cells }: Row, path: string): (Field | undefined)[] {
  const columns = cells.map(fieldOf);
  const mistakes = cells.flatMap((cell, index) => {
    const field = columns[index];
    if (cell && !field)
      return `The heading ${quote(cell)} is not a field of a notification. Rename its column, or delete it.`;
    return field && columns.indexOf(field) < index ? `Two columns are named ${field}. Delete one.` : [];
  });
  if (!columns.includes("to")) mistakes.push("No column is named to.");
  if (mistakes.length === 0) return columns;
  throw new InputError(
    `${path} has a wrong header. Nothing was sent. The fields are ${FIELDS.join(", ")}.`,
    mistakes.map((message) => ({ line, message })),
  );
}

/** Two stray quotation marks make one field of the rows between them, which would show one person another's alert. */
function swallowsRows(cell: string, delimiter: string): boolean {
  const later = cell.split("\n").slice(1);
  return later.some((line) => line.includes(delimiter) && line.split(delimiter).map(unwrap).some(hasAddressShape));
}

function readCells(cells: string[], columns: (Field | undefined)[], delimiter: string): Fields {
  if (cells.some((cell) => swallowsRows(cell, delimiter))) {
    throw new FormatError("A quoted field runs over several lines and holds another row. Check its quotation marks.");
  }
  const fields: Fields = {};
  for (const [index, cell] of cells.entries()) {
    const field = columns[index];
    if (cell === "") continue;
    if (!field) {
      const advice = `Put text that has ${quote(delimiter)} in it between quotation marks.`;
      throw new FormatError(`${quote(cell)} is in column ${index + 1}, which has no heading. ${advice}`);
    }
    try {
      if (SPREADSHEET_ERROR.test(cell)) throw new Error("Mend its formula.");
      fields[field] = READERS[field](cell);
    } catch (error) {
      throw new FormatError(`${field} is ${quote(cell)}. ${(error as Error).message}`);
    }
  }
  return fields;
}

/** The rows under the header of a CSV file, and those above it that were taken for a title. */
export function readTable(text: string, path: string): { rows: UnreadRow[]; titles: Row[] } {
  const { rows, delimiter } = parseRows(text, path, { csv, guessDelimiter, clean });
  const place = rows.findIndex(({ cells }) => cells.some(isOrWasAddress) || cells.filter(fieldOf).length > 1);
  const header = rows[place];
  if (!header || header.cells.some(isOrWasAddress)) {
    throw new InputError(`${path} needs a header that names its columns, such as to,title,body. Nothing was sent.`);
  }

  // Files that were joined together repeat their header.
  const isHeader = ({ cells }: Row): boolean =>
    cells.some((cell) => fieldOf(cell) === "to") && cells.filter(fieldOf).length > 1 && !cells.some(isOrWasAddress);
  let current = columnsOf(header, path);
  const unread = rows.slice(place + 1).flatMap((row): UnreadRow[] => {
    if (isHeader(row)) {
      current = columnsOf(row, path);
      return [];
    }
    const own = current;
    return [{ line: row.line, read: () => readCells(row.cells, own, delimiter) }];
  });
  return { rows: unread, titles: rows.slice(0, place) };
}
