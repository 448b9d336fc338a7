/** Providers' limits are round numbers, so only these are tried. */
const STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000];

/** How many ranges at the limit pass before a wider one is tried. Each try that fails makes it four times as many. */
const BEFORE_PROBING = { blocks: 64, logs: 4, most: 4096 };

/** How many blocks one provider serves in an `eth_getLogs`, as far as its answers have shown. */
export interface RangeLimit {
  readonly blocks: number;
  /** The widest range that was served, and the narrowest that was refused. */
  readonly served: number;
  readonly refused: number;
  /** How many ranges are to pass between two probes, and how many have. */
  readonly hold: number;
  readonly held: number;
}

export const NO_LIMIT = limitOf({ served: 1, refused: Number.POSITIVE_INFINITY, hold: 0, held: 0 });

/** A refusal for too many logs depends on where the range lies, so a wider one is soon tried again. */
export function afterRefusal(limit: RangeLimit, asked: number, excess: "blocks" | "logs" | undefined): RangeLimit {
  const wasProbe = limit.hold > 0 && limit.held >= limit.hold && excess !== "logs";
  const hold = wasProbe ? Math.min(4 * limit.hold, BEFORE_PROBING.most) : BEFORE_PROBING[excess ?? "logs"];
  return limitOf({ served: limit.served < asked ? limit.served : 1, refused: asked, hold, held: 0 });
}

export function afterServing(limit: RangeLimit, asked: number): RangeLimit {
  const served = Math.max(limit.served, asked);
  if (asked < limit.blocks) return limitOf({ ...limit, served });
  // A probe was served, so the next one follows at once.
  if (limit.held >= limit.hold) return limitOf({ ...limit, served, refused: Math.max(limit.refused, asked + 1) });
  return limitOf({ ...limit, served, held: limit.held + 1 });
}

function limitOf(known: Omit<RangeLimit, "blocks">): RangeLimit {
  const { served, refused, hold, held } = known;
  const widest = STEPS.at(-1) as number;
  if (!Number.isFinite(refused)) return { ...known, blocks: widest };
  const untried = STEPS.filter((step) => step > served && step < refused);
  const probe = held >= hold ? STEPS.find((step) => step > served) : undefined;
  return { ...known, blocks: untried[Math.floor((untried.length - 1) / 2)] ?? probe ?? Math.min(served, widest) };
}
