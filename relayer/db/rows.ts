import { type Insertable, type RawBuilder, sql } from "kysely";
import type { Tables } from "./database.ts";

/** A value as one JSON parameter. Going through text keeps both drivers from encoding it their own way. */
export function json<Value>(value: Value): RawBuilder<Value> {
  return sql`${JSON.stringify(value)}::text::jsonb`;
}

/** Any number of rows as one parameter, in the shape of a table: `insert into t select * from ${rows("t", list)}`. */
export function rows<Table extends keyof Tables>(
  table: Table,
  list: readonly Partial<Insertable<Tables[Table]>>[],
): RawBuilder<unknown> {
  return sql`jsonb_populate_recordset(null::${sql.id(table)}, ${json(list)})`;
}
