// Judges every request that reached a device's push service, by what the relayer knew when it left.
import {
  boxesFor,
  type Events,
  factsByChannel,
  mayBeKnown,
  mayPush,
  stands,
  type TimedFact,
  type TimedSent,
} from "./knowledge.ts";
import { LATE_MS } from "./lateness.ts";
import { byStamp, isFor } from "./model.ts";
import type { Violation } from "./verdict.ts";

/** A request that reached the push service. */
export interface Attempt {
  title: string;
  tag: string;
  /** On the clock of `performance.now()`. */
  at: number;
  /** The device got it. */
  arrived: boolean;
}

/** How long a push may take from the relayer's last look at its database to the push service. */
export const IN_FLIGHT_MS = 3000;

/** Why a push that the final inbox does not call for was right, or a missing one is. */
export const EXCUSES = ["not-yet-known", "in-flight", "unsubscribed", "superseded"] as const;
export type Excuse = (typeof EXCUSES)[number];

export interface Circumstances {
  /** Orphaned ones too. */
  events: Events;
  tolerance: number;
  deadlineOf(dueAt: number): number;
}

/** One notification, for one account. */
interface Case extends Omit<Circumstances, "events"> {
  account: string;
  facts: TimedFact[];
  /** More than one if it was mined again after a reorg. */
  inclusions: TimedSent[];
  /** The later notifications of its topic that are for this account. */
  newer: TimedSent[];
  attempts: Attempt[];
}

type Ruling = Violation | Excuse;

function leaving({ facts, inclusions, account, tolerance }: Case, { title, at }: Attempt): Ruling | undefined {
  const rightWithin = (ms: number) =>
    inclusions.some((sent) => mayPush(facts, sent, account, { from: at - ms, until: at, tolerance }));
  if (rightWithin(0)) return undefined;
  if (rightWithin(IN_FLIGHT_MS)) return "in-flight";

  const read = inclusions.filter(({ life }) => life.readableAt <= at);
  const since = Math.round(at - Math.max(...read.map(({ life }) => life.undoneAt)));
  const detail = `${title} was pushed to ${account}`;
  if (read.length === 0) return { kind: "wrong-push", detail: `${detail} before it had its confirmations` };
  if (since >= IN_FLIGHT_MS) return { kind: "orphan-pushed", detail: `${detail} ${since} ms after its rollback` };
  const lastRight = [5, 10, 30, 100].find((seconds) => rightWithin(1000 * seconds));
  return { kind: "wrong-push", detail: lastRight ? `${detail}, which was right up to ${lastRight} s earlier` : detail };
}

function staleness({ account, attempts }: Case, replacements: Attempt[]): Ruling[] {
  return attempts.flatMap(({ title, at }): Ruling[] => {
    const [newer] = replacements.filter((other) => other.arrived && other.at < at).sort((a, b) => a.at - b.at);
    if (!newer) return [];
    if (at - newer.at <= IN_FLIGHT_MS) return ["in-flight"];
    const detail = `${title} was pushed to ${account} ${Math.round(at - newer.at)} ms after ${newer.title}`;
    return [{ kind: "stale-push", detail }];
  });
}

/** When the relayer was seen to have all that calls for the next try, and any backoff had passed. */
function dueAt(sent: TimedSent, facts: TimedFact[], failed: Attempt[]): number {
  const helpful = facts.filter((fact) => fact.on === stands(fact));
  const known = helpful.map(({ on, life }) => (on ? life.seenAt : life.undoneAt));
  const [first, last] = [failed[0], failed.at(-1)];
  // A backoff starts at a second and doubles, with jitter.
  const backoff = first && last ? last.at + 1000 + 2 * (last.at - first.at) : 0;
  return Math.max(sent.life.seenAt, backoff, ...known);
}

/** How long each try up to the first that arrived had been waiting in peace. */
function waits({ facts, attempts, deadlineOf }: Case, sent: TimedSent): number[] {
  const tries = attempts.slice(0, attempts.findIndex(({ arrived }) => arrived) + 1 || undefined);
  return tries.map(({ at }, index) => {
    const readable = facts.filter(({ life }) => life.readableAt <= at);
    return at - deadlineOf(dueAt(sent, readable, tries.slice(0, index))) + LATE_MS;
  });
}

/** Whether the relayer can have taken this for the account's latest change, after it had the notification. */
function mayStop(change: TimedFact, facts: TimedFact[], sent: TimedSent, deadline: number): boolean {
  const latest = { ...change, at: change.lastSecond ?? change.at };
  const follows = change.chain === sent.chain ? change.order > sent.order : latest.at >= sent.at;
  const outdated = () =>
    facts.some(
      (fact) =>
        fact.account && fact.on && stands(fact) && fact.life.seenAt < sent.life.madeAt && byStamp(fact, latest) > 0,
    );
  return follows && mayBeKnown(change.life, sent.life.madeAt, deadline) && !outdated();
}

function absence(given: Case, sent: TimedSent): Ruling {
  const { facts, inclusions, newer, account, attempts, tolerance, deadlineOf } = given;
  const counting = facts.filter(({ at }) => at <= sent.at + tolerance);
  const deadline = deadlineOf(dueAt(sent, counting, attempts));
  if (newer.some(({ life }) => life.readableAt <= deadline)) return "superseded";
  const unsubscribes = facts.filter((fact) => fact.account && !fact.on);
  if (unsubscribes.some((change) => inclusions.some((one) => mayStop(change, facts, one, deadline))))
    return "unsubscribed";
  return { kind: "lost-from-device", detail: `${sent.title} was never pushed to ${account}` };
}

export function judgePushes({ events, ...rules }: Circumstances, account: string, all: Attempt[]) {
  const factsOf = factsByChannel(events.facts, account);
  const tried = Map.groupBy(all, ({ title }) => title);
  const addressed = events.sent.filter((sent) => isFor(sent, account));
  const withTopic = addressed.filter(({ topic }) => topic);
  const notifications = Map.groupBy(addressed, ({ title }) => title);
  const rulings: Ruling[] = [];
  let longestWaitMs = 0;

  for (const title of tried.keys()) {
    if (!notifications.has(title)) rulings.push({ kind: "wrong-push", detail: `${title} is not for ${account}` });
  }
  for (const [title, inclusions] of notifications) {
    const [{ channel, topic, order }] = inclusions;
    // The plan sends each topic from one place and outside forks, so `order` says which is the newer.
    const newer = topic
      ? withTopic.filter((it) => it.channel === channel && it.topic === topic && it.order > order)
      : [];
    const attempts = tried.get(title) ?? [];
    const given: Case = { ...rules, account, facts: factsOf(channel), inclusions, newer, attempts };
    const sent = inclusions.find(stands);
    const [best, worst] = sent ? boxesFor(given.facts.filter(stands), sent, account, rules.tolerance) : [];

    for (const attempt of attempts) {
      const ruling = leaving(given, attempt);
      if (ruling || best !== "inbox") rulings.push(ruling ?? "not-yet-known");
    }
    rulings.push(
      ...staleness(
        given,
        newer.flatMap((it) => tried.get(it.title) ?? []),
      ),
    );
    if (!sent || worst !== "inbox") continue;

    if (!attempts.some(({ arrived }) => arrived)) rulings.push(absence(given, sent));
    const waited = Math.round(Math.max(...waits(given, sent)));
    if (waited > LATE_MS) rulings.push({ kind: "late-push", detail: `${title} to ${account} waited ${waited} ms` });
    longestWaitMs = Math.max(longestWaitMs, waited);
  }
  return {
    violations: rulings.filter((ruling) => typeof ruling !== "string"),
    excused: rulings.filter((ruling) => typeof ruling === "string"),
    longestWaitMs,
  };
}
