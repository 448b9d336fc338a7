import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import { DAY, type Days } from "../support/time.ts";
import { oldestFirst } from "./latest.ts";

/** How many subscribers a channel had at the end of each day, oldest first. */
export async function subscribersByDay(db: Db, channel: Account, { first, last }: Days): Promise<number[]> {
  // An account may subscribe on several chains, so only an event that changes its state moves the count. Earlier
  // events fall on the first day, and those of a chain whose clock runs ahead on the last.
  const { rows } = await sql<{ subscribers: number }>`
    with moves as (
      select greatest(${first}, least(${last}, at / ${DAY})) as day,
        subscribed::int - lag(subscribed, 1, false) over (partition by account order by ${oldestFirst})::int as move
      from subscription_events where channel = ${channel}
    )
    select (sum(coalesce(net, 0)) over (order by day))::int as subscribers
    from generate_series(${first}::int, ${last}::int) day
    left join (select day, sum(move) as net from moves group by day) daily using (day)
    order by day`.execute(db);
  return rows.map(({ subscribers }) => subscribers);
}
