import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import type { Days } from "../support/time.ts";

/** How many subscribers a channel had at the end of each day, oldest first. */
export async function subscribersByDay(db: Db, channel: Account, { first, last }: Days): Promise<number[]> {
  // It counts back from the present. The moves of a chain whose clock runs ahead fall on the last day.
  const { rows } = await sql<{ subscribers: number }>`
    select (
      coalesce((select count from subscriber_counts where channel = ${channel}), 0)
      - coalesce(sum(net) over (order by day rows between 1 following and unbounded following), 0)
    )::int as subscribers
    from generate_series(${first}::int, ${last}::int) day left join (
      select least(${last}, day) as day, sum(net) as net from subscriber_moves
      where channel = ${channel} and day > ${first} group by 1
    ) daily using (day)
    order by day`.execute(db);
  return rows.map(({ subscribers }) => subscribers);
}
