import type { Header } from "./blocks.ts";
import type { Range } from "./range.ts";

// A node whose index of logs lags behind its headers answers `[]` and no error, and so does a lagging node that a load
// balancer hands one call of a batch. The blocks after the last log are therefore asked for again with the next ranges.
// That costs no call, and no bytes unless a log was missed.

const ASK_AGAIN_MS = 30_000;

/** How far a chain has been read at its head. Times are from `performance.now()`. */
export interface Tip {
  to: number;
  at: number;
  /** Where the reads since the last log began, oldest first. */
  quiet: { from: number; at: number }[];
  /** The last poll had quiet blocks whose blooms were not seen. */
  unchecked: boolean;
  /** The last read was the last of its poll. Behind a range limit, a poll can take several. */
  complete: boolean;
}

export function tipAfter(before: Tip | undefined, { blocks, logs }: Range, target: number): Tip {
  const [first, last] = [blocks[0], blocks.at(-1) as Header];
  const at = performance.now();
  const newest = logs.at(-1)?.blockNumber;
  const from = newest === undefined ? first.number : newest + 1;
  const earlier = newest === undefined ? (before?.quiet ?? []).filter((read) => at - read.at < ASK_AGAIN_MS) : [];
  const noBloom = !last.empty && !/[^0]/.test(last.logsBloom?.slice(2) ?? "");
  const carried = newest === undefined && before !== undefined && before.unchecked && !before.complete;
  return {
    to: last.number,
    at,
    quiet: from <= last.number ? [...earlier, { from, at }] : [],
    unchecked: noBloom || Math.max(from, first.number + 1) < last.number || carried,
    complete: last.number >= target,
  };
}

/** The first block to ask for again with the next range, if any. */
export function quietFrom({ to, quiet: [oldest] }: Tip, recentBlocks: number): number | undefined {
  return oldest && Math.max(oldest.from, to - recentBlocks + 1);
}

/** Whether to ask again although the chain has not moved. */
export function isInDoubt({ at, unchecked }: Tip): boolean {
  return unchecked && performance.now() - at < ASK_AGAIN_MS;
}
