import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { prepared } from "../db/prepared.ts";
import { json } from "../db/rows.ts";

/** The PostgreSQL channel on which every process hears that the log has grown, or that a sign-in has ended. */
export const ARRIVALS_TOPIC = "belfry_arrivals";

const ARRIVALS_LOCK = 0xbe1f_0003;

interface Arrival {
  id: string;
  /** Only these accounts, which turned out late to be in its audience. */
  accounts?: Account[];
  withdrawn?: boolean;
}

/**
 * Logs that notifications entered or left inboxes. They and their recipients must be stored already. Its lock lasts
 * until the commit, which makes the log's order that of commits: no reader can pass a row that is still to come.
 *
 * A broadcast takes one row, with no account. A withdrawal goes to whomever the arrival went to.
 */
export async function recordArrivals(trx: HistoryWriter, list: Arrival[]): Promise<void> {
  if (list.length === 0) return;
  const given = list.map(({ id, accounts, withdrawn = false }, place) => ({ id, accounts, withdrawn, place }));
  await sql`
    ${prepared} with logged as (insert into arrivals (notification_id, account, channel, at, withdrawn)
    select n.id, addressed.account, n.channel, n.at, given.withdrawn
    from jsonb_to_recordset(${json(given)}) given (id text, accounts text[], withdrawn boolean, place int)
    cross join lateral (select * from notifications where id = given.id offset 0) n, lateral (
      select distinct unnest(given.accounts) as account
      union all
      select null where given.accounts is null and not given.withdrawn and n.type = 'broadcast'
      union all
      select r.account from recipients r
      where given.accounts is null and not given.withdrawn and r.notification_id = n.id
      union all
      select distinct a.account from arrivals a
      where given.accounts is null and given.withdrawn and a.notification_id = n.id
        and (a.account is null or n.type <> 'broadcast')
    ) addressed
    where (select pg_advisory_xact_lock(${sql.lit(ARRIVALS_LOCK)})) is not null
    order by n.at, n.chain_id, n.seq, given.place)
    select pg_notify(${ARRIVALS_TOPIC}, '')`.execute(trx);
}

/** Ends a sign-in's live streams in every process. It shares the arrivals' topic, to be heard before any later one. */
export async function announceSignOut(trx: Db, tokenHash: string): Promise<void> {
  await sql`select pg_notify(${ARRIVALS_TOPIC}, ${tokenHash})`.execute(trx);
}

/** The number of the last arrival, or 0. */
export async function lastArrival(db: Db): Promise<number> {
  const { rows } = await sql<{ seq: number | null }>`select max(seq) as seq from arrivals`.execute(db);
  return rows[0]?.seq ?? 0;
}
