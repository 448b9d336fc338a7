import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { json, rows } from "../db/rows.ts";
import { type PushQueue, type PushTask, queueTasks } from "../delivery/queue.ts";
import { recordArrivals } from "../inbox/arrivals.ts";
import { inAudience } from "../registry/audience.ts";
import type { SubscriptionEvent } from "../registry/tables.ts";
import { DAY, now } from "../support/time.ts";

/** For how many seconds after its TTL a live stream still hears of a notification that an account gets late. */
const STREAM_WINDOW = DAY;

/**
 * Runs `change`, which stores or removes these events, and then reaches the accounts that it has brought into the
 * audience of a notification that went out without them.
 */
export async function reachingLatecomers(
  trx: HistoryWriter,
  queue: PushQueue,
  events: Pick<SubscriptionEvent, "channel" | "account" | "at" | "tolerance">[],
  change: () => Promise<void>,
): Promise<void> {
  if (events.length === 0) return change();
  const { rows: outside } = await sql<{ id: string; accounts: Account[] }>`
    select n.id, json_agg(distinct late.account) as accounts
    from ${rows("subscription_events", events)} late
    join notifications n on n.channel = late.channel and n.at >= late.at - coalesce(late.tolerance, 0) and n.push_until > ${now() - STREAM_WINDOW}
    where n.status = 'accepted' and not ${inAudience(sql.ref("late.account"), "n")} and (
      n.type = 'broadcast' or exists (select from recipients where notification_id = n.id and account = late.account)
    )
    group by n.id`.execute(trx);
  await change();
  if (outside.length === 0) return;

  const { rows: joined } = await sql<{ id: string; accounts: Account[]; missed: boolean }>`
    select n.id, json_agg(late.account) as accounts, coalesce(d.started and n.push_until > ${now()}, false) as missed
    from jsonb_to_recordset(${json(outside)}) before (id text, accounts text[])
    join notifications n on n.id = before.id left join deliveries d on d.notification_id = n.id,
    unnest(before.accounts) late (account)
    where ${inAudience(sql.ref("late.account"), "n")} group by n.id, d.started`.execute(trx);

  const missed = joined.filter((row) => row.missed);
  await queueTasks(
    trx,
    queue,
    missed.map(({ id, accounts }): PushTask => ({ id, accounts, kind: "accounts" })),
  );
  await recordArrivals(trx, joined);
}
