import { type RawBuilder, sql } from "kysely";
import type { Position } from "../support/position.ts";
import type { Ordered } from "./tables.ts";

// Lists are in the order of positions, except that what a trigger sends for an event stands where that event does.

/** Where a notification stands in a list. `tie` orders those of one event, and is 0 for all others. */
export interface ListPlace extends Position {
  tie: number;
}

export function listPlaceOf({ at, chain_id, seq, source_chain_id, source_seq }: Ordered): ListPlace {
  if (source_chain_id === null || source_seq === null) return { at, chain_id, seq, tie: 0 };
  return { at, chain_id: source_chain_id, seq: source_seq, tie: seq };
}

/** {@link listPlaceOf} in SQL. The indexes of `notifications` and `recipients` serve only these very expressions. */
function listPlace(alias: string): RawBuilder<unknown>[] {
  const row = sql.id(alias);
  return [
    sql`${row}.at`,
    sql`case when ${row}.source_seq is null then ${row}.chain_id else ${row}.source_chain_id end`,
    sql`coalesce(${row}.source_seq, ${row}.seq)`,
    sql`case when ${row}.source_seq is null then 0 else ${row}.seq end`,
  ];
}

/** The columns that a subquery must pass on for its rows to be ordered. */
export function orderColumns(alias: string): RawBuilder<unknown> {
  return sql.join(["at", "chain_id", "seq", "source_chain_id", "source_seq"].map((column) => sql.id(alias, column)));
}

export function newestFirst(alias: string): RawBuilder<unknown> {
  return sql`order by ${sql.join(listPlace(alias).map((part) => sql`${part} desc`))}`;
}

export function isOlder(alias: string, { at, chain_id, seq, tie }: ListPlace): RawBuilder<boolean> {
  return sql`(${sql.join(listPlace(alias))}) < (${at}, ${chain_id}, ${seq}, ${tie})`;
}

export function isNewer(alias: string, than: string): RawBuilder<boolean> {
  return sql`(${sql.join(listPlace(alias))}) > (${sql.join(listPlace(than))})`;
}
