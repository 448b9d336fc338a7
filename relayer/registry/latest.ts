import { type RawBuilder, sql } from "kysely";

// Of an account's events for one channel, the latest wins, on whichever chain it happened.

const ORDER = ["at", "rank", "seq"];

/** For `order by`: an account's subscription or choice events, oldest first. */
export const oldestFirst: RawBuilder<unknown> = sql.join(ORDER.map((column) => sql.ref(column)));

/**
 * A query for the latest of the events `e` that meet a condition. With `per`, it gives the latest of each account or
 * each channel, in descending order of that column, which is one pass over the index.
 */
export function latestEvents(
  table: "subscription_events" | "choice_events",
  { where, per }: { where: RawBuilder<unknown>; per?: "account" | "channel" },
): RawBuilder<unknown> {
  const newestFirst = [...(per ? [per] : []), ...ORDER].map((column) => sql`${sql.id("e", column)} desc`);
  const events = sql`e.* from ${sql.id(table)} e where ${where} order by ${sql.join(newestFirst)}`;
  return per ? sql`select distinct on (${sql.id("e", per)}) ${events}` : sql`select ${events} limit 1`;
}
