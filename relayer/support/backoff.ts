const FIRST_MS = 100;
const LONGEST_MS = 10_000;

/** How long to wait after this many failures in a row. The jitter keeps processes from retrying in step. */
export function backoffMs(failures: number): number {
  return Math.min(FIRST_MS * 2 ** (failures - 1), LONGEST_MS) * (0.5 + Math.random() / 2);
}
