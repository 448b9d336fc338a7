/** Small, since a range grows within a few cheap calls, while one with too many logs costs a time-out. */
export const FIRST_RANGE = 100;
const WANTED_LOGS = 5_000;
/** A quiet stretch says little about the next, and nothing is stored while an answer that is far too large is awaited. */
const MOST_GROWTH = 2;

/** How many blocks a follower that is catching up should ask for next, after so many blocks had so many logs. */
export function nextRangeSize(size: number, read: { blocks: number; logs: number }): number {
  const filling = Math.ceil((read.blocks * WANTED_LOGS) / read.logs);
  return Math.min(filling, Math.max(size, read.blocks * MOST_GROWTH));
}
