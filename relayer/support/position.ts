import { type RawBuilder, sql } from "kysely";

/** When something happened: the second, the chain, and the place in that chain's own order. */
export interface Position {
  at: number;
  chain_id: number;
  seq: number;
}

/** The `chain_id` of what happened on no chain. */
export const OFF_CHAIN = 0;

/** After everything that is known. */
export function latestOn(chainId: number): Position {
  return { at: Number.MAX_SAFE_INTEGER, chain_id: chainId, seq: 0 };
}

// No block has this many logs, and block numbers up to 2^33 still fit in a double.
const LOGS_PER_BLOCK = 2 ** 20;

export function positionOf(log: {
  chainId: number;
  timestamp: number;
  blockNumber: number;
  logIndex: number;
}): Position {
  return { at: log.timestamp, chain_id: log.chainId, seq: log.blockNumber * LOGS_PER_BLOCK + log.logIndex };
}

/** Everything on one chain from a place on, as a reorg removes it. */
export interface Tail {
  chain_id: number;
  seq: number;
}

export function tailAfter(chainId: number, blockNumber: number): Tail {
  return { chain_id: chainId, seq: (blockNumber + 1) * LOGS_PER_BLOCK };
}

export function inTail(tail: Tail): RawBuilder<boolean> {
  return sql`chain_id = ${tail.chain_id} and seq >= ${tail.seq}`;
}

/**
 * Whether a fact, such as a subscription, counts for a notification. Two chains have no order within a second, so there
 * the fact is taken to come first: whoever subscribes and then sends expects it to arrive.
 */
export function precedes(fact: Position, notification: Position): boolean {
  if (fact.at !== notification.at) return fact.at < notification.at;
  return fact.chain_id !== notification.chain_id || fact.seq < notification.seq;
}

/** {@link precedes} in SQL, for two rows named by their aliases. */
export function precedesSql(fact: string, notification: string): RawBuilder<boolean> {
  const [f, n] = [sql.id(fact), sql.id(notification)];
  return sql`${f}.at <= ${n}.at and (${f}.at < ${n}.at or ${f}.chain_id <> ${n}.chain_id or ${f}.seq < ${n}.seq)`;
}

/** When a fact happened, and for how many seconds before that it may count on another clock. */
export interface FactPosition extends Position {
  /** The tolerance between clocks when the fact was stored. It stays with the fact, so a new setting rewrites no inbox. */
  tolerance?: number | null;
}

/** When a notification was sent. One that a trigger sent for an event has its time from that event's chain. */
export interface SentPosition extends Position {
  source_chain_id?: number | null;
  source_seq?: number | null;
}

/**
 * Whether a fact that is stamped no earlier than a notification may yet have come first: each chain has a clock of its
 * own, and so has the relayer. This only ever lets a notification in, and never keeps one out.
 */
export function mayPrecede(fact: FactPosition, sent: SentPosition): boolean {
  const clock = typeof sent.source_seq === "number" ? sent.source_chain_id : sent.chain_id;
  if (!fact.tolerance || fact.chain_id === clock) return false;
  return fact.at >= sent.at && fact.at - fact.tolerance <= sent.at;
}

/** {@link mayPrecede} in SQL, for two rows named by their aliases. */
export function mayPrecedeSql(fact: string, notification: string): RawBuilder<boolean> {
  const [f, n] = [sql.id(fact), sql.id(notification)];
  return sql`${f}.at >= ${n}.at and ${f}.tolerance > 0 and ${f}.at - ${f}.tolerance <= ${n}.at
    and ${f}.chain_id <> case when ${n}.source_seq is null then ${n}.chain_id else ${n}.source_chain_id end`;
}

/** The first second whose notifications any of these facts can bear on. */
export function earliestReach(facts: FactPosition[]): number {
  return facts.reduce(
    (earliest, { at, tolerance }) => Math.min(earliest, at - (tolerance ?? 0)),
    Number.POSITIVE_INFINITY,
  );
}
