import { type RawBuilder, sql } from "kysely";
import type { Db } from "./database.ts";

/** Deletes one batch of what ended before a Unix second, and says whether more may be left. */
export type Prune = (db: Db, before: number) => Promise<boolean>;

/** Deletes up to `limit` rows and says whether more may be left. Rows that others have locked wait for another time. */
export async function deleteBatch(db: Db, table: string, where: RawBuilder<unknown>, limit = 1000): Promise<boolean> {
  const { rows } = await sql`
    delete from ${sql.table(table)} where ctid = any(array(
      select ctid from ${sql.table(table)} where ${where} limit ${limit} for update skip locked
    )) returning true`.execute(db);
  return rows.length === limit;
}
