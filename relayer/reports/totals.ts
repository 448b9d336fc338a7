import { type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { DayStats } from "../../sdk/api-types.ts";
import type { Db } from "../db/database.ts";
import { DAY, type Days } from "../support/time.ts";

type Totals = Omit<DayStats, "subscribers">;

/** How many pushes have failed for good, for the notification with this alias. */
export function failedPushesOf(notification: string): RawBuilder<number> {
  return sql`(select coalesce(sum(count), 0) from failure_counts where notification_id = ${sql.id(notification)}.id)`;
}

/** The figures of the accepted notifications `n` that meet a condition. Each `offset 0` keeps a look-up on its index. */
export function figuresWhere(condition: RawBuilder<unknown>): RawBuilder<unknown> {
  return sql`
    select n.id, n.at, coalesce(d.accepted, 0) as accepted, coalesce(d.gone, 0) as gone, ${failedPushesOf("n")} as failed,
      coalesce(d.open_jobs > 0, false) as open
    from notifications n left join lateral (select * from deliveries where notification_id = n.id offset 0) d on true
    where ${condition} and n.status = 'accepted' offset 0`;
}

/** The stretches of seconds, each with `since` and `until`, that some subtotals leave uncovered. */
export function gapsBetween(subtotals: RawBuilder<unknown>, since: number, until: number): RawBuilder<unknown> {
  return sql`
    select * from (
      select lag(until, 1, ${since}::bigint) over (order by since) as since, since as until
      from (select since, until from (${subtotals}) covered union all select ${until}, ${until}) edges
    ) gaps where since < until`;
}

/** What a channel sent on each day, oldest first. A push counts on its notification's day, however late its retry. */
export async function totalsByDay(db: Db, channel: Account, { first, last }: Days): Promise<Totals[]> {
  // What no subtotal covers is read one by one, so the figures are exact however far behind the subtotals are.
  const { rows } = await sql<Totals>`
    with unheeded as materialized (
      select at, max(seq) as seq from arrivals
      where seq > (select coalesce(max(arrival), 0) from subtotal_cursor) and seq <= (select max(seq) from arrivals)
      group by at
    ), sound as (
      select * from subtotals s where channel = ${channel} and since >= ${first * DAY}
        and not exists (select from unheeded where seq > s.arrival and at >= s.since and at < s.until)
    ), uncovered as (
      select one.* from (${gapsBetween(sql`table sound`, first * DAY, Number.MAX_SAFE_INTEGER)}) gap,
        lateral (${figuresWhere(sql`n.channel = ${channel} and n.at >= gap.since and n.at < gap.until`)}) one
      union all
      select one.* from sound, unnest(sound.open) left_out, lateral (${figuresWhere(sql`n.id = left_out`)}) one
    ), sent as (
      select least(${last}, since / ${DAY}) as day, notifications, accepted, gone, failed from sound
      union all select least(${last}, at / ${DAY}), 1, accepted, gone, failed from uncovered
    )
    select to_char(date '1970-01-01' + day::int, 'YYYY-MM-DD') as date, coalesce(sum(notifications), 0) as notifications,
      jsonb_build_object(
        'accepted', coalesce(sum(accepted), 0), 'gone', coalesce(sum(gone), 0), 'failed', coalesce(sum(failed), 0)
      ) as pushes
    from generate_series(${first}::int, ${last}::int) day left join sent using (day)
    group by day order by day`.execute(db);
  return rows;
}
