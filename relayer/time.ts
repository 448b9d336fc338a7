/** The time in Unix seconds, the unit of block timestamps and of every stored time. */
export function now(): number {
  return Math.floor(Date.now() / 1000);
}

export function toIsoTime(seconds: number): string {
  return new Date(seconds * 1000).toISOString();
}
