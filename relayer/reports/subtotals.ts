import { type RawBuilder, sql } from "kysely";
import type { Logger } from "pino";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import { deleteBatch, type Prune } from "../db/prune.ts";
import { lastArrival } from "../inbox/arrivals.ts";
import { type Running, startLoop, withRest } from "../support/loop.ts";
import { DAY, now } from "../support/time.ts";
import { figuresWhere, gapsBetween } from "./totals.ts";

// Statistics would read every alert of a busy day. A loop therefore adds up each thousand of a channel's notifications,
// and sending does nothing for it. A subtotal is deleted when the arrivals log shows that something has entered or left
// its seconds. That goes for any channel's arrival, since a notification can pass from one channel to another.
// The database trigger `discard_subtotal` deletes one whose finished delivery is reopened.

const NOTIFICATIONS_IN_ONE = 1000;
/** With more of them still being pushed, a subtotal would save little, and waits. */
const MOST_OPEN = 50;
/** It waits no longer than this, and one that leaves any out is redone this often. */
const PATIENCE_SECONDS = 600;
const ARRIVALS_AT_ONCE = 20_000;
const BETWEEN_SWEEPS_MS = 2000;

/** Whoever reopens a delivery shares this lock, so no subtotal is made from figures that it is outdating. */
const LOCK = 0xbe1f_0005;

/** Runs a step and says whether to go on. It never waits for the lock, since writers of history would queue behind it. */
function locked(db: Db, step: (trx: Db) => Promise<boolean>): Promise<boolean> {
  return withRest(() =>
    db.transaction().execute(async (trx) => {
      const { rows } = await sql`select where pg_try_advisory_xact_lock(${sql.lit(LOCK)})`.execute(trx);
      return rows.length > 0 && step(trx);
    }),
  );
}

/** Deletes the subtotals `s` that meet a condition, to be made again. */
async function discard(trx: Db, condition: RawBuilder<unknown>): Promise<void> {
  await sql`
    with discarded as (delete from subtotals s where ${condition} returning channel, since / ${DAY})
    insert into changed_days table discarded on conflict do nothing`.execute(trx);
}

/** Reads on in the arrivals log, and says whether more may be left. */
async function heedArrivals(trx: Db): Promise<boolean> {
  const cursor = await trx.selectFrom("subtotal_cursor").select("arrival").executeTakeFirst();
  const [after, head] = [cursor?.arrival ?? 0, await lastArrival(trx)];
  const through = Math.min(head, after + ARRIVALS_AT_ONCE);
  if (through <= after) return false;

  const { rows } = await sql<{ at: number; seq: number }>`
    with fresh as (select * from arrivals where seq > ${after} and seq <= ${through}),
    days as (insert into changed_days select distinct channel, at / ${DAY} from fresh on conflict do nothing),
    old_cursor as (delete from subtotal_cursor),
    new_cursor as (insert into subtotal_cursor values (${through}))
    select at, max(seq) as seq from fresh group by at order by at`.execute(trx);
  const [seconds, arrivals] = [rows.map(({ at }) => at), rows.map(({ seq }) => seq)];
  await discard(
    trx,
    sql`s.until > ${seconds[0] ?? null} and s.until <= ${(seconds.at(-1) ?? 0) + DAY} and exists (
      select from unnest(${seconds}::bigint[], ${arrivals}::bigint[]) fresh (at, seq)
      where seq > s.arrival and at >= s.since and at < s.until
    )`,
  );
  return through < head;
}

/** Makes a day's next subtotal, if it can. A day that has no room for another is no longer a changed one. */
async function addSubtotal(trx: Db, { channel, day }: { channel: Account; day: number }): Promise<boolean> {
  const [start, end] = [day * DAY, (day + 1) * DAY];
  const made = sql`select * from subtotals where channel = ${channel} and since >= ${start} and since < ${end}`;
  const within = (range: string): RawBuilder<unknown> =>
    sql`n.channel = ${channel} and n.at >= ${sql.id(range)}.since and n.at < ${sql.id(range)}.until`;
  const finished = (figure: string): RawBuilder<unknown> =>
    sql`coalesce(sum(${sql.ref(figure)}) filter (where not open), 0) as ${sql.ref(figure)}`;

  const { rows } = await sql`
    with room as materialized (
      select gap.since, enough.at + 1 as until from (${gapsBetween(made, start, end)}) gap, lateral (
        select at from notifications n where ${within("gap")} order by at offset ${NOTIFICATIONS_IN_ONE - 1} limit 1
      ) enough limit 1
    ), done as (
      delete from changed_days where channel = ${channel} and day = ${day} and not exists (table room)
    )
    insert into subtotals (channel, since, until, notifications, accepted, gone, failed, open, arrival, redo_at)
    select ${channel}, room.*, added.*, (select coalesce(max(seq), 0) from arrivals),
      case when added.open <> '{}' then ${now() + PATIENCE_SECONDS}::bigint end
    from room, lateral (
      select count(*) filter (where not open), ${sql.join(["accepted", "gone", "failed"].map(finished))},
        coalesce(array_agg(id) filter (where open), '{}') as open
      from (${figuresWhere(within("room"))}) figures
    ) added
    where cardinality(added.open) <= ${MOST_OPEN} or room.until < ${now() - PATIENCE_SECONDS}
    returning true`.execute(trx);
  return rows.length > 0;
}

/** Brings the subtotals up to date, in short steps. */
export async function sweepSubtotals(db: Db, stopping?: AbortSignal): Promise<void> {
  const repeat = async (step: (trx: Db) => Promise<boolean>): Promise<void> => {
    for (let more = true; more && !stopping?.aborted; ) more = await locked(db, step);
  };
  await repeat(async (trx) => {
    await discard(trx, sql`s.redo_at <= ${now()}`);
    return heedArrivals(trx);
  });
  const days = await db.selectFrom("changed_days").selectAll().orderBy("day", "desc").execute();
  for (const day of days) await repeat((trx) => addSubtotal(trx, day));
}

/** Any number of processes can do this at once. */
export function startSubtotals({ db, log }: { db: Db; log: Logger }): Running {
  return startLoop({ log, name: "add up the statistics" }, async (stopping) => {
    await sweepSubtotals(db, stopping);
    return BETWEEN_SWEEPS_MS;
  });
}

/** Statistics go with the notifications that they count. */
export const pruneSubtotals: Prune = (db, before) =>
  deleteBatch(db, "subtotals", sql`until < ${before + DAY} and since < ${before}`);
