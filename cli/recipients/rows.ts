import { createReadStream } from "node:fs";
import { CsvError, parse } from "csv-parse/sync";
import { encodingOf } from "../../relayer/config/text-file.ts";
import { InputError } from "../failure.ts";

const LARGEST_FILE_MIB = 32;
export const DELIMITERS = ["\t", ";", ",", "|"];
/** The first bytes of a zip archive (.xlsx, .ods, .numbers), an .xls file, RTF and PDF. */
const DOCUMENTS = /^(504b0304|d0cf11e0|7b5c7274|25504446)/;

export interface Row {
  /** Where it starts in the file, from 1. */
  line: number;
  cells: string[];
}

async function readBytes(path: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of path === "-" ? process.stdin : createReadStream(path)) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > LARGEST_FILE_MIB * 2 ** 20) throw new Error(`it is larger than the limit of ${LARGEST_FILE_MIB} MiB`);
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(`${path} cannot be read: ${code === "ENOENT" ? "there is no such file" : message}.`);
  }
  return Buffer.concat(chunks);
}

/** A file's text, with LF for its line ends. `guessed` if it is not Unicode, and was read as Windows-1252. */
export async function readText(path: string): Promise<{ text: string; guessed: boolean }> {
  const bytes = await readBytes(path);
  const notText = new InputError(`${path} is not plain text. Export it as CSV in UTF-8.`);
  if (DOCUMENTS.test(bytes.toString("hex", 0, 4))) throw notText;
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

/** The rows of a CSV file or a plain list that have anything in them. The path `-` is standard input. */
export async function readRows(path: string): Promise<Row[]> {
  // An address is ASCII in every legacy code page, so a wrong guess garbles only the names beside it.
  const { text } = await readText(path);
  const visible = text.replace(/[\u2028\u2029]/g, "\n").replace(/\p{Cf}/gu, "");
  return parseRows(visible, path, { guessDelimiter, clean: unwrap }).rows;
}

/** The rows of CSV text that have anything in them once their cells are cleaned. `path` is for errors. */
export function parseRows(
  whole: string,
  path: string,
  { guessDelimiter, clean }: { guessDelimiter(text: string): string; clean(cell: string): string },
): { rows: Row[]; delimiter: string } {
  const [declaration = "", declared] = /^"?sep=(.)"?[,;\t]*$/im.exec(whole.split("\n", 1)[0] ?? "") ?? [];
  const text = whole.slice(declaration.length);

  const delimiter = declared ?? guessDelimiter(text);
  const rows: Row[] = [];
  let line = 1;
  try {
    parse(text, {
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
    if (!(error instanceof CsvError)) throw error;
    const message = "A quotation mark opens a field that does not end properly. Close it or remove it.";
    throw new InputError(`${path} is not valid CSV. Nothing was sent.`, [{ line, message }]);
  }
  return { rows, delimiter };
}
