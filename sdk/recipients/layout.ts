import { quote } from "../format-error.ts";
import { hasAddressShape, isNumber, isOrWasAddress, mayBeRecipient, namesAddresses } from "./cells.ts";
import { InputError } from "./input-error.ts";
import type { Row } from "./rows.ts";

/** More than one column could hold the recipients. */
export class UnclearColumnError extends InputError {
  /** Numbered from 1. */
  readonly columns: { number: number; heading?: string }[];

  constructor(columns: UnclearColumnError["columns"]) {
    const listed = columns.map(({ number, heading }) => (heading ? `${number} (${quote(heading)})` : number));
    super(`The recipients could be in column ${listed.join(" or ")}.`);
    this.columns = columns;
  }
}

function rowsAboveAddresses(rows: Row[]): Row[] {
  const first = rows.findIndex(({ cells }) => cells.some(isOrWasAddress));
  return first === -1 ? rows : rows.slice(0, first);
}

function chosenColumn(rows: Row[], choice: string): number {
  if (/^[1-9]\d*$/.test(choice)) return Number(choice) - 1;
  const isChoice = (cell: string): boolean => cell.toLowerCase() === choice.trim().toLowerCase();
  const cells = rows.find((row) => row.cells.some(isChoice))?.cells ?? [];
  const count = cells.filter(isChoice).length;
  if (count === 1) return cells.findIndex(isChoice);
  const subject = count === 0 ? "No column has" : `${count} columns have`;
  throw new InputError(`${subject} the heading ${quote(choice)}. Give the column's number, from 1.`);
}

/** The index of the column that holds the recipients. `choice` is its heading, or its number from 1. */
export function findColumn(rows: Row[], choice: string | undefined): number {
  if (choice !== undefined) return chosenColumn(rows, choice);

  const columns = new Set<number>();
  for (const { cells } of rows) {
    for (const [index, cell] of cells.entries()) if (isOrWasAddress(cell)) columns.add(index);
  }
  const header = rowsAboveAddresses(rows).findLast(({ cells }) => cells.some(namesAddresses))?.cells ?? [];
  const named = header.flatMap((cell, index) => (namesAddresses(cell) ? [index] : []));
  // A "wallet" column of ENS names must not lose to a "token" column of addresses.
  const isTitle = columns.size > 0 && header.filter(Boolean).length === 1;
  if (!isTitle && !named.some((index) => columns.has(index))) for (const index of named) columns.add(index);

  const candidates = [...columns].sort((a, b) => a - b);
  if (candidates.length <= 1) return candidates[0] ?? 0;
  const headings = rowsAboveAddresses(rows).at(-1)?.cells ?? [];
  throw new UnclearColumnError(
    candidates.slice(0, 10).map((index) => ({ number: index + 1, heading: headings[index] })),
  );
}

/** The title and header rows. A row that could be a recipient's is never one of them. */
export function findHeadings(rows: Row[], column: number): Row[] {
  const cellOf = ({ cells }: Row): string => cells[column] ?? "";
  const first = rows.findIndex((row) => hasAddressShape(cellOf(row)));
  const above = first === -1 ? rows : rows.slice(0, first);

  const couldBeHeader = (row: Row): boolean =>
    cellOf(row) !== "" && !mayBeRecipient(cellOf(row)) && !row.cells.some(isOrWasAddress);
  const named = above.findLastIndex((row) => couldBeHeader(row) && namesAddresses(cellOf(row)));
  const isPlainHeading = (row: Row): boolean =>
    row.cells.length === 1 ? !mayBeRecipient(row.cells[0] ?? "") : couldBeHeader(row) && !row.cells.some(isNumber);
  const header = named === -1 ? above.findLastIndex(isPlainHeading) : named;

  // Above a header that names the column, words make a title even when a date or a token's address is among them.
  const isTitle = (row: Row): boolean =>
    !row.cells.some(isOrWasAddress) &&
    (!mayBeRecipient(cellOf(row)) || (named !== -1 && /^\p{L}+:? /u.test(cellOf(row))));
  const top = above.slice(0, header + 1).filter(isTitle);

  // Lists that were joined together repeat their header.
  const headerText = above[header]?.cells.join();
  return [...top, ...rows.slice(header + 1).filter(({ cells }) => headerText && cells.join() === headerText)];
}
