/** The time in Unix seconds, the unit of block timestamps and of every stored time. */
export function now(): number {
  return Math.floor(Date.now() / 1000);
}

export function toIsoTime(seconds: number): string {
  return new Date(seconds * 1000).toISOString();
}

/** In seconds. */
export const DAY = 86_400;

/** A run of UTC days, ends included, each numbered from 1 January 1970. */
export interface Days {
  first: number;
  last: number;
}
