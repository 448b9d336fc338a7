import { quote } from "../format-error.ts";

const SHAPE = /^(?:[\w:]{1,30}:)?0x[\da-f]{40}$/i;
const NEAR_SHAPE = /^(?:[\w:]{1,30}:)?(?:[0o][x×]\w{30,50}|[\da-f]{38,50})$/i;
// 160 bits are a number of up to 49 digits. No balance is that long.
const AS_NUMBER = /^\d(?:[.,]\d+)?e\+?(?:3[89]|4\d)$|^\d{38,49}(?:[.,]0+)?$|^\d{1,3}(?:[,.\s]\d{3}){13,16}$/i;
const NUMBER = /^[+-]?\d[\d.,\s]*(?:e[+-]?\d+)?$/i;
const NAME = /^\S+\.[a-z]{2,}$/i;
const PLACEHOLDER = /^(?:#\S+[!?]|#?n\/?a|#{3,}|none|null|nan|undefined|unknown|missing|pending|tbd|[-?]+)$/i;
const HEADING = /(?:^|[^a-z])(?:to|eth|evm)$|add?ress|wallet|account|recipient|receiver|holder|subscriber/i;

/** Has the form of an address. Its checksum may still be wrong. */
export function hasAddressShape(cell: string): boolean {
  return SHAPE.test(cell);
}

/** Is an address, or was one before somebody damaged it. */
export function isOrWasAddress(cell: string): boolean {
  return NEAR_SHAPE.test(cell) || AS_NUMBER.test(cell);
}

export function isNumber(cell: string): boolean {
  return NUMBER.test(cell);
}

/** Could have been meant as a recipient, and so must not be passed over as a heading. */
export function mayBeRecipient(cell: string): boolean {
  const addressLike = /^[0o][x×]|eip155:|0x[\da-f]{4}|[\da-f]{16}|(?=[a-z]{0,24}\d)[a-z\d]{25}/i;
  return addressLike.test(cell) || isNumber(cell) || NAME.test(cell) || PLACEHOLDER.test(cell);
}

export function namesAddresses(cell: string): boolean {
  return HEADING.test(cell) && !mayBeRecipient(cell);
}

/** Why a cell that lacks the form of an address does, and what to do. */
export function diagnose(cell: string): string {
  const shown = quote(cell);
  if (cell === "") return "There is no address in this row. Fill it in, or delete the row.";
  if (/^[\da-f]{40}$/i.test(cell) && /[a-f]/i.test(cell)) return `${shown} lacks the 0x in front.`;
  if (AS_NUMBER.test(cell) || /^[\d.,]+e\+\d+$/i.test(cell)) {
    return `${shown} is an address that a spreadsheet turned into a number. Format the column as text, and paste it again.`;
  }
  if (/^0x.*(…|\.\.)/i.test(cell)) return `${shown} is shortened for display. Copy the whole address.`;
  if (/^0x[\da-f]*$/i.test(cell)) return `${shown} has ${cell.length - 2} hex digits, and an address has 40.`;
  if (NAME.test(cell)) return `${shown} is a name, and names are not looked up. Write its address.`;
  return `${shown} is not an address. Write 0x and 40 hex digits, alone in its cell.`;
}
