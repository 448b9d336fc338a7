import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { DayStats } from "../../sdk/api-types.ts";
import type { Db } from "../db/database.ts";
import { DAY, type Days } from "../support/time.ts";
import { failedPushesOf } from "./failures.ts";

type Totals = Omit<DayStats, "subscribers">;

/** What a channel sent on each day, oldest first. A push counts on its notification's day, however late its retry. */
export async function totalsByDay(db: Db, channel: Account, { first, last }: Days): Promise<Totals[]> {
  const { rows } = await sql<Totals>`
    with sent as (
      select n.id, least(${last}, n.at / ${DAY}) as day, d.accepted, d.gone,
        ${failedPushesOf("n")} as failed
      from notifications n left join deliveries d on d.notification_id = n.id
      where n.channel = ${channel} and n.at >= ${first * DAY} and n.status = 'accepted'
    )
    select to_char(date '1970-01-01' + day::int, 'YYYY-MM-DD') as date, count(id) as notifications, jsonb_build_object(
      'accepted', coalesce(sum(accepted), 0), 'gone', coalesce(sum(gone), 0), 'failed', coalesce(sum(failed), 0)
    ) as pushes
    from generate_series(${first}::int, ${last}::int) day left join sent using (day)
    group by day order by day`.execute(db);
  return rows;
}
