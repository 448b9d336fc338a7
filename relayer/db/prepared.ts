import { type RawBuilder, sql } from "kysely";
import type pg from "pg";
import { isJobStatement } from "./queue-tables.ts";

// For one alert, PostgreSQL takes longer to plan the statements than to run them. Those on that path are prepared once
// for each connection. The others are planned for their values each time, which suits channels of very different sizes.

const MARK = "/* prepared */";
const MOST_STATEMENTS = 200;
const names = new Map<string, string>();

/** Put it in a statement that one plan suits, whatever its values and however large its tables grow. */
export const prepared: RawBuilder<unknown> = sql.raw(MARK);

/** A list whose length the planner cannot see. Otherwise it would plan again for each short one. */
export function textList(list: readonly string[]): RawBuilder<string[]> {
  return sql`(select ${list}::text[])::text[]`;
}

/** Has a connection prepare the marked statements, and those of the job queue. */
export function prepareOn(client: pg.ClientBase): void {
  const query = client.query.bind(client) as (statement: unknown, ...rest: unknown[]) => unknown;
  const named = (text: unknown, ...rest: unknown[]): unknown => {
    const name = typeof text === "string" ? nameOf(text) : undefined;
    return query(name ? { name, text } : text, ...rest);
  };
  client.query = named as typeof client.query;
}

function nameOf(text: string): string | undefined {
  const known = names.get(text);
  if (known || names.size >= MOST_STATEMENTS) return known;
  if (!text.includes(MARK) && !isJobStatement(text)) return undefined;
  const name = `belfry_${names.size}`;
  names.set(text, name);
  return name;
}
