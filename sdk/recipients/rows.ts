import { encodingOf } from "../text-encoding.ts";
import { InputError } from "./input-error.ts";

export const LARGEST_FILE_MIB = 32;
export const DELIMITERS = ["\t", ";", ",", "|"];
/** The first bytes of a zip archive (.xlsx, .ods, .numbers), an .xls file, RTF and PDF. */
const DOCUMENTS = /^(PK\cC\cD|\xd0\xcf\cQ\xe0|\{\\rt|%PDF)/;

/** The package `csv-parse`, in its build for Node or for browsers. The caller brings it, since the SDK needs only viem. */
export interface CsvReader {
  parse(text: string, options: { delimiter: string; [option: string]: unknown }): unknown;
  CsvError: abstract new (...args: never[]) => Error;
}

export interface Row {
  /** Where it starts in the file, from 1. */
  line: number;
  cells: string[];
}

/** A file's text, with LF for its line ends. `guessed` if it is not Unicode, and was read as Windows-1252. */
export function decodeText(bytes: Uint8Array, path: string): { text: string; guessed: boolean } {
  const notText = new InputError(`${path} is not plain text. Export it as CSV in UTF-8.`);
  if (DOCUMENTS.test(String.fromCharCode(...bytes.subarray(0, 4)))) throw notText;
  let [text, guessed] = ["", false];
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    [text, guessed] = [new TextDecoder("windows-1252").decode(bytes), true];
  }
  if (text.includes("\0")) throw notText;
  return { text: text.replace(/\r\n?/g, "\n").replace(/\cZ$/, ""), guessed };
}

/** Names hold commas and so do decimals, so what stands beside the addresses counts first. */
function guessDelimiter(text: string): string {
  const sample = text.slice(0, 2 ** 16);
  const score = (delimiter: string): number => {
    const beside = new RegExp(`[${delimiter}][ "']*[\\w:]{0,30}0x[\\da-f]{40}|[\\da-f]{40}[ "']*[${delimiter}]`, "gi");
    return (sample.match(beside)?.length ?? 0) * sample.length + sample.split(delimiter).length;
  };
  return DELIMITERS.reduce((best, delimiter) => (score(delimiter) > score(best) ? delimiter : best));
}

/** `="…"` and a leading apostrophe are how people keep a spreadsheet from reading text as a number. */
export function unwrap(cell: string): string {
  return cell
    .replace(/\p{Cf}/gu, "")
    .trim()
    .replace(/^=?["'“‘]|["'”’]$/g, "")
    .trim();
}

/** The rows of a CSV file or a plain list that have anything in them. */
export function readRows(bytes: Uint8Array, path: string, csv: CsvReader): Row[] {
  // An address is ASCII in every legacy code page, so a wrong guess garbles only the names beside it.
  const { text } = decodeText(bytes, path);
  const visible = text.replace(/[\u2028\u2029]/g, "\n").replace(/\p{Cf}/gu, "");
  return parseRows(visible, path, { csv, guessDelimiter, clean: unwrap }).rows;
}

/** The rows of CSV text that have anything in them once their cells are cleaned. `path` is for errors. */
export function parseRows(
  whole: string,
  path: string,
  { csv, guessDelimiter, clean }: { csv: CsvReader; guessDelimiter(text: string): string; clean(cell: string): string },
): { rows: Row[]; delimiter: string } {
  const [declaration = "", declared] = /^"?sep=(.)"?[,;\t]*$/im.exec(whole.split("\n", 1)[0] ?? "") ?? [];
  const text = whole.slice(declaration.length);

  const delimiter = declared ?? guessDelimiter(text);
  const rows: Row[] = [];
  let line = 1;
  try {
    csv.parse(text, {
      delimiter,
      record_delimiter: "\n",
      relax_column_count: true,
      relax_quotes: true,
      ltrim: true,
      on_record(record: string[]) {
        const cells = record.map(clean);
        if (cells.some(Boolean)) rows.push({ line, cells });
        line += record.join("").split("\n").length;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof csv.CsvError)) throw error;
    const message = "A quotation mark opens a field that does not end properly. Close it or remove it.";
    throw new InputError(`${path} is not valid CSV. Nothing was sent.`, [{ line, message }]);
  }
  return { rows, delimiter };
}
