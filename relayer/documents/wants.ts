import { sql } from "kysely";
import type { Db } from "../db/database.ts";
import { now } from "../support/time.ts";

export interface Claim {
  cid: string;
  /** This one included. */
  attempts: number;
}

/** Takes wants that are due, away from every other process until `until`. */
export async function claimWants(
  db: Db,
  { retries, limit, until }: { retries: boolean; limit: number; until: number },
): Promise<Claim[]> {
  if (limit <= 0) return [];
  const { rows } = await sql<Claim>`
    with due as materialized (
      select cid from document_wants as want
      where given_up_at is null and due_at <= ${Date.now()} and (attempts > 0) = ${retries}
        and not exists (select from documents where cid = want.cid)
      order by due_at limit ${limit} for update skip locked
    )
    update document_wants set attempts = attempts + 1, due_at = ${until}
    where cid in (select cid from due) returning cid, attempts
  `.execute(db);
  return rows;
}

/** Sets the time of the next attempt, and gives the time at which the CID was last wanted. */
export async function postponeWant(db: Db, cid: string, until: number): Promise<number | undefined> {
  const want = await db
    .updateTable("document_wants")
    .set({ due_at: until })
    .where("cid", "=", cid)
    .returning("wanted_at")
    .executeTakeFirst();
  return want?.wanted_at;
}

/** Wanted CIDs that are in the store, as after an upload. */
export async function metWants(db: Db, limit: number): Promise<string[]> {
  const met = await db
    .selectFrom("document_wants")
    .innerJoin("documents", "documents.cid", "document_wants.cid")
    .select("documents.cid")
    .orderBy("due_at")
    .limit(limit)
    .execute();
  return met.map(({ cid }) => cid);
}

/** Gives the spellings that were waiting, or none if another process came first. */
export async function closeWant(trx: Db, cid: string): Promise<string[]> {
  const want = await trx.deleteFrom("document_wants").where("cid", "=", cid).returning("spellings").executeTakeFirst();
  return want?.spellings ?? [];
}

/** Like {@link closeWant}, unless it was wanted again after `wantedBy`. The row stays, for a later upload to meet. */
export async function giveUpWant(trx: Db, cid: string, wantedBy: number): Promise<string[]> {
  const want = await trx
    .updateTable("document_wants")
    .set({ given_up_at: now() })
    .where("cid", "=", cid)
    .where("given_up_at", "is", null)
    .where("wanted_at", "<=", wantedBy)
    .returning("spellings")
    .executeTakeFirst();
  return want?.spellings ?? [];
}
