// What the relayer can have known at a given time, and what it was seen to know. Times are `performance.now()`.
import { type Box, boxOf, type Fact, type Sent, wantsPushes } from "./model.ts";

export const NEVER = Number.POSITIVE_INFINITY;

/** The life of a block, or of a call to the API. */
export interface Life {
  madeAt: number;
  /** It had its confirmations. */
  readableAt: number;
  /** The relayer's API showed that it had stored it. */
  seenAt: number;
  /** A reorg removed it. */
  orphanedAt: number;
  /** The API showed that the relayer had rolled it back. */
  undoneAt: number;
}

export function lifeFrom(madeAt: number, rest: Partial<Life> = {}): Life {
  return { madeAt, readableAt: madeAt, seenAt: NEVER, orphanedAt: NEVER, undoneAt: NEVER, ...rest };
}

/** The API does not say which second it gave a change. That is one from `at` to `lastSecond`, the end of the call. */
export type TimedFact = Fact & { life: Life; lastSecond?: number };
export type TimedSent = Sent & { life: Life };

export interface Events {
  facts: TimedFact[];
  sent: TimedSent[];
}

export const stands = ({ life }: { life: Life }): boolean => life.orphanedAt === NEVER;

export const merge = (parts: Events[]): Events => ({
  facts: parts.flatMap(({ facts }) => facts),
  sent: parts.flatMap(({ sent }) => sent),
});

/** Looks up the facts that bear on what an account gets from a channel. */
export function factsByChannel(facts: TimedFact[], account: string): (channel: string) => TimedFact[] {
  const own = facts.filter((fact) => (fact.account ?? account) === account);
  const byChannel = Map.groupBy(own, ({ channel }) => channel);
  return (channel) => byChannel.get(channel) ?? [];
}

/**
 * Settles each unknown second in the way that most favours being subscribed, or with `on` false, not being so.
 * A fact of the other kind is put out of the way: as early as it can be, or else past the last second that counts.
 */
export function leaning(facts: TimedFact[], on: boolean, lastThatCounts = NEVER): Fact[] {
  return facts.flatMap((fact) => {
    const { at, lastSecond = at } = fact;
    if (lastSecond === at) return fact;
    if (fact.on !== on) return lastSecond > lastThatCounts ? { ...fact, at: lastSecond } : fact;
    return Array.from({ length: lastSecond - at + 1 }, (_, offset) => ({ ...fact, at: at + offset }));
  });
}

/** The best and the worst box that the unknown seconds allow. Nearly always they are the same. */
export function boxesFor(facts: TimedFact[], sent: Sent, account: string, tolerance: number): (Box | undefined)[] {
  const cases = [leaning(facts, true, sent.at), leaning(facts, false, sent.at + tolerance)];
  return cases.map((settled) => boxOf(settled, sent, account, tolerance));
}

/**
 * Whether the relayer can have held, at some time in a window, a view of the world that calls for this push.
 * It tries the kindest view: every fact in favour that can have been known, and only those against that surely were.
 */
export function mayPush(
  facts: TimedFact[],
  sent: TimedSent,
  account: string,
  { from, until, tolerance }: { from: number; until: number; tolerance: number },
): boolean {
  if (!mayBeKnown(sent.life, from, until)) return false;
  const view = facts.filter(({ chain, order, on, life }) => {
    // A chain is read in order, and one branch at a time.
    if (chain === sent.chain) {
      if (life.orphanedAt < sent.life.madeAt || sent.life.orphanedAt < life.madeAt) return false;
      if (order < sent.order) return true;
    }
    return on ? mayBeKnown(life, from, until) : life.seenAt <= from && life.orphanedAt > until;
  });
  return boxOf(leaning(view, true, sent.at), sent, account, tolerance) === "inbox" && wantsPushes(leaning(view, true));
}

export function mayBeKnown(life: Life, from: number, until: number): boolean {
  return life.readableAt <= until && life.undoneAt > from;
}
