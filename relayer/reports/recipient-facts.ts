import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import { isNewer } from "../notifications/order.ts";
import { stillWants, wants } from "../registry/audience.ts";
import { isStillSubscribed, wasSubscribed } from "../registry/subscriptions.ts";
import { precedesSql } from "../support/position.ts";

/** A notification and an account. */
export interface Question {
  id: string;
  account: Account;
}

/** What decides whether a notification reaches an account. Times are in Unix seconds. */
export interface RecipientFacts extends Question {
  /** True of everybody for a broadcast. */
  named: boolean;
  was_subscribed: boolean;
  still_subscribed: boolean;
  wanted: boolean;
  still_wanted: boolean;
  /** Its last unsubscription before the notification, and its first subscription and unsubscription after it. */
  left_before: number | null;
  joined_after: number | null;
  left_after: number | null;
  /** When the oldest of its destinations was added. Null if it has none. */
  device_since: number | null;
  /** A newer notification with the same topic is for it too. */
  replaced: boolean;
}

/** In the order of the questions. */
export async function factsOf(db: Db, questions: Question[]): Promise<RecipientFacts[]> {
  const account = sql.ref("asked.account");
  const before = precedesSql("e", "n");
  const { rows } = await sql<RecipientFacts>`
    select n.id, asked.account, moves.*, n.type is not distinct from 'broadcast'
        or exists (select from recipients where notification_id = n.id and account = ${account}) as named,
      ${wasSubscribed(account, "n")} as was_subscribed, ${isStillSubscribed(account, "n")} as still_subscribed,
      ${wants(account, "n")} as wanted, ${stillWants(account, "n")} as still_wanted,
      (select floor(extract(epoch from greatest(min(added_at), 'epoch')))::bigint from destinations
        where account = ${account} and proved having count(*) > 0) as device_since,
      n.content->>'topic' is not null and exists (
        select from (
          select notification_id as id from recipients where account = ${account} and channel = n.channel and at >= n.at
          union all
          select id from notifications where channel = n.channel and type = 'broadcast' and status = 'accepted' and at >= n.at
        ) later, lateral (select * from notifications where id = later.id offset 0) newer
        where newer.status = 'accepted' and newer.content->>'topic' = n.content->>'topic' and newer.at <= n.push_until
          and ${isNewer("newer", "n")}
      ) as replaced
    from unnest(${questions.map(({ id }) => id)}::text[], ${questions.map(({ account }) => account)}::text[]::address[])
      with ordinality asked (id, account, place),
    lateral (select * from notifications where id = asked.id offset 0) n, lateral (
      select max(e.at) filter (where not e.subscribed and ${before}) as left_before,
        min(e.at) filter (where e.subscribed and not (${before})) as joined_after,
        min(e.at) filter (where not e.subscribed and not (${before})) as left_after
      from subscription_events e where e.channel = n.channel and e.account = ${account}
    ) moves
    order by asked.place`.execute(db);
  return rows;
}
