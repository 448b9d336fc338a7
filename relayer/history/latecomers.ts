import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import { LONGEST_TTL } from "../../sdk/notification.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { json } from "../db/rows.ts";
import { type PushQueue, queueTasks } from "../delivery/queue.ts";
import type { PushTask } from "../delivery/tasks.ts";
import { recordArrivals } from "../inbox/arrivals.ts";
import { inAudience, mayBePushed } from "../registry/audience.ts";
import { chunksOf } from "../support/batched.ts";
import { DAY, now } from "../support/time.ts";

/** For how many seconds after its TTL a live stream still hears of a notification that an account gets late. */
const STREAM_WINDOW = DAY;
const ACCOUNTS_PER_TASK = 250;

/** An account whose standing with a channel is changing, for the notifications from a second on. */
export interface Latecomer {
  channel: Account;
  account: Account;
  since: number;
}

interface Gain {
  id: string;
  /** Those that have it in their inbox only now, and those that may be pushed it only now. */
  shown: Account[] | null;
  owed: Account[] | null;
}

/** Runs `change`, which stores or removes these accounts' events, and passes on the notifications that they gain. */
export async function reachingLatecomers(
  trx: HistoryWriter,
  queue: PushQueue,
  latecomers: Latecomer[],
  change: () => Promise<void>,
): Promise<void> {
  if (latecomers.length === 0) return change();
  const [account, recent] = [sql.ref("pair.account"), now() - STREAM_WINDOW];
  const { rows: before } = await sql<{ id: string; account: Account; shown: boolean }>`
    with late as materialized (
      select channel, account, greatest(min(since), ${recent - LONGEST_TTL}) as since
      from jsonb_to_recordset(${json(latecomers)}) given (channel address, account address, since bigint) group by 1, 2
    ), broadcast as materialized (
      select b.* from (select channel, min(since) as since from late group by 1) touched, lateral (
        select id, channel, at from notifications
        where channel = touched.channel and type = 'broadcast' and status = 'accepted' and at >= touched.since
          and push_until > ${recent} offset 0
      ) b
    )
    select n.id, pair.account, ${inAudience(account, "n")} as shown from (
      select b.id, late.account from late join broadcast b on b.channel = late.channel and b.at >= late.since
      union all
      select r.notification_id, late.account from late, lateral (
        select notification_id from recipients where account = late.account and channel = late.channel and at >= late.since offset 0
      ) r
    ) pair, lateral (select * from notifications where id = pair.id offset 0) n
    where n.status = 'accepted' and n.push_until > ${recent} and not ${mayBePushed(account, "n")}`.execute(trx);
  await change();
  if (before.length === 0) return;

  const { rows: gains } = await sql<Gain>`
    select n.id, json_agg(pair.account) filter (where not pair.shown and ${inAudience(account, "n")}) as shown,
      json_agg(pair.account) filter (where n.push_until > ${now()} and ${mayBePushed(account, "n")}) as owed
    from jsonb_to_recordset(${json(before)}) pair (id text, account address, shown boolean),
      lateral (select * from notifications where id = pair.id offset 0) n
    group by n.id`.execute(trx);
  const tasks = gains.flatMap(({ id, owed }) =>
    chunksOf(owed ?? [], ACCOUNTS_PER_TASK).map((accounts): PushTask => ({ id, kind: "accounts", accounts })),
  );
  await queueTasks(trx, queue, tasks);
  await recordArrivals(
    trx,
    gains.flatMap(({ id, shown }) => (shown ? [{ id, accounts: shown }] : [])),
  );
}
