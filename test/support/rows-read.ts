import { sql } from "kysely";

/** How many table rows and index entries `work` reads, in a transaction that it is given. Triggers' reads count too. */
export function rowsRead(db, work): Promise<number> {
  const total = async (trx) => {
    const { rows } = await sql<{ read: number }>`
      select sum(pg_stat_get_xact_tuples_returned(oid))::bigint as read
      from pg_class where relnamespace = current_schema()::regnamespace`.execute(trx);
    return rows[0].read;
  };
  return db.transaction().execute(async (trx) => {
    // A parallel worker's reads would go uncounted.
    await sql`set local max_parallel_workers_per_gather = 0`.execute(trx);
    const before = await total(trx);
    await work(trx);
    return (await total(trx)) - before;
  });
}
