import type { Life } from "./knowledge.ts";
import type { Violation } from "./verdict.ts";

/** How long a read or a push may take once nothing hinders it. It includes a failover, and a busy machine. */
export const LATE_MS = 20_000;

/** A fault, and what it can hold up: pushes, the reading of every chain, or that of one, by its id. */
export interface Hindrance {
  from: number;
  until: number;
  holdsUp: ("pushes" | "reads" | number)[];
}

/** Gives the time by which work that became due at `dueAt` must be done: the end of its first `LATE_MS` in peace. */
export function deadlines(hindrances: Hindrance[], ...work: Hindrance["holdsUp"]): (dueAt: number) => number {
  const spells: { from: number; until: number }[] = [];
  const relevant = hindrances.filter(({ holdsUp }) => holdsUp.some((held) => work.includes(held)));
  for (const { from, until } of relevant.sort((a, b) => a.from - b.from)) {
    const last = spells.at(-1);
    if (last && from < last.until) last.until = Math.max(last.until, until + LATE_MS);
    else spells.push({ from, until: until + LATE_MS });
  }
  return (dueAt) => {
    const unhindered = dueAt + LATE_MS;
    return Math.max(unhindered, spells.findLast(({ from }) => from < unhindered)?.until ?? 0);
  };
}

/** Each block that was watched for must have shown in the API in time, unless a reorg removed it. */
export function* judgeReads(watched: { chain: number; life: Life }[], hindrances: Hindrance[]): Generator<Violation> {
  for (const [chain, blocks] of Map.groupBy(watched, (block) => block.chain)) {
    const deadlineOf = deadlines(hindrances, "reads", chain);
    for (const { life } of blocks) {
      const over = Math.min(life.seenAt, life.orphanedAt) - deadlineOf(life.readableAt);
      if (over > 0)
        yield { kind: "late-read", detail: `A block of chain ${chain} was read ${Math.round(over)} ms late` };
    }
  }
}
