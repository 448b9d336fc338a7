import { type Expression, type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { NotificationContent, NotificationType } from "../../sdk/notification.ts";
import type { Db } from "../db/database.ts";
import { prepared } from "../db/prepared.ts";
import { deleteBatch, type Prune } from "../db/prune.ts";
import { json } from "../db/rows.ts";
import { DEVICE_COLUMNS } from "../destinations/devices.ts";
import type { Destination } from "../destinations/tables.ts";
import { isNewer, orderColumns } from "../notifications/order.ts";
import type { NotificationRow, Ordered } from "../notifications/tables.ts";
import { mayBePushed, stillWants } from "../registry/audience.ts";
import { ALL_ACCOUNTS, lastingSubscribers } from "../registry/subscriptions.ts";
import { DAY, now } from "../support/time.ts";
import type { FirstTry, RetryTask } from "./tasks.ts";

// Who is still owed a push? Whoever may be pushed it by what is known now, less whoever has been served.
//
// A job notes the accounts that it takes in `served`, before it sends to them. So anything that may have added somebody
// to an audience only has to queue a task that looks again: a late subscription, a reorg, a channel that turns out to
// have been active. And a task whose notification has been withdrawn simply ends, handing back what it had taken.

/** A notification with what its push shows of the channel, and the destinations that a task is to reach. */
export interface Owed<Reached extends Destination = Destination>
  extends Ordered,
    Pick<NotificationRow, "id" | "channel" | "origin"> {
  /** The place of its task in the list. */
  task: number;
  type: NotificationType;
  content: NotificationContent;
  push_until: number;
  channel_name: string | null;
  channel_icon: string | null;
  devices: Reached[];
}

const TAKING_LOCK = 4;

/** Of the channel `c`. */
export const channelIcon: RawBuilder<string | null> = sql`c.push_icon`;

const outgoing = sql`
  n.id, n.channel, ${orderColumns("n")}, n.origin, n.type, n.content, n.push_until, c.profile->>'name' as channel_name,
  ${channelIcon} as channel_icon`;

/** Takes the accounts that these tasks, all of one kind, find still owed. A job that is run again takes its own again. */
export function takeOwed(db: Db, job: string, tasks: [FirstTry, ...FirstTry[]]): Promise<Owed[]> {
  const account = sql.ref("owed.account");
  const given = tasks.map((task, place) => ({ place, id: task.id, ...boundsOf(task) }));
  return inTurn(db, tasks[0].id, async (trx) => {
    const { rows } = await sql<Owed>`
      ${prepared} with found as materialized (
        select t.place as task, ${outgoing}, reached.*
        from jsonb_to_recordset(${json(given)}) t (place int, id text, after text, through text, accounts text[])
        cross join lateral (select * from notifications where id = t.id offset 0) n
        left join channels c on c.address = n.channel
        cross join lateral (
          select array(
            select unnest(s.accounts) from served s
            where s.notification_id = n.id and s.job <> ${job} and s.last >= t.after and s.first <= t.through
          ) as accounts offset 0
        ) taken
        cross join lateral (
          select array_agg(distinct d.account::text) as accounts, min(d.account) as first, max(d.account) as last,
            json_agg((select device from (select ${DEVICE_COLUMNS}) device)) as devices
          from (${candidatesOf(tasks[0])}) owed,
            lateral (select * from destinations where account = owed.account and proved offset 0) d
          -- A subquery is hashed. An array would be searched from its start for each account.
          where n.status = 'accepted' and owed.account not in (select unnest(taken.accounts))
            and not ${isSuperseded(account)}
        ) reached
      ), noted as (
        insert into served (notification_id, job, first, last, accounts, until)
        select id, ${job}, first, last, accounts, push_until from found
        on conflict (notification_id, job) do update
          set (first, last, accounts) = (excluded.first, excluded.last, excluded.accounts)
      )
      select task, id, channel, ${orderColumns("found")}, origin, type, content, push_until, channel_name, channel_icon,
        devices
      from found where devices is not null`.execute(trx);
    return rows;
  });
}

/** The devices that these retries are still to reach. Accounts that may not be pushed at present are handed back. */
export function stillOwed(db: Db, tasks: [RetryTask, ...RetryTask[]]): Promise<Owed[]> {
  const account = sql.ref("d.account");
  const given = tasks.map(({ id, devices }, place) => ({ place, id, devices }));
  return inTurn(db, tasks[0].id, async (trx) => {
    const { rows } = await sql<Omit<Owed, "devices"> & { devices: Destination[] | null; dropped: Account[] | null }>`
      ${prepared} select t.place as task, ${outgoing}, reached.*
      from jsonb_to_recordset(${json(given)}) t (place int, id text, devices uuid[])
      cross join lateral (select * from notifications where id = t.id offset 0) n
      left join channels c on c.address = n.channel
      cross join lateral (
        select json_agg((select device from (select ${DEVICE_COLUMNS}) device))
            filter (where allowed and not ${isSuperseded(account)}) as devices,
          json_agg(d.account) filter (where not allowed) as dropped
        from (
          -- A browser may have passed to another account since the first try.
          select d.*, n.status = 'accepted' and ${isFor(account)} and ${mayBePushed(account, "n")} as allowed
          from destinations d where d.id = any(t.devices) offset 0
        ) d
      ) reached`.execute(trx);

    const dropped = Map.groupBy(
      rows.filter((row) => row.dropped),
      ({ id }) => id,
    );
    await handBack(
      trx,
      [...dropped].map(([id, own]) => ({ id, accounts: own.flatMap((row) => row.dropped ?? []) })),
    );
    return rows.flatMap(({ devices, dropped: _, ...row }) => (devices ? [{ ...row, devices }] : []));
  });
}

/** A notification that a reorg moves to a later block gets a later end of its TTL, hence the day. */
export const pruneServed: Prune = (db) => deleteBatch(db, "served", sql`until < ${now() - DAY}`);

/** A channel's jobs take accounts one after another, so that each sees what the others took. */
function inTurn<Result>(db: Db, notification: string, work: (trx: Db) => Promise<Result>): Promise<Result> {
  const take = async (trx: Db): Promise<Result> => {
    // If a crash of the database loses this commit, a push is repeated, which it may be anyway.
    await sql`
      ${prepared} select pg_advisory_xact_lock(${sql.lit(TAKING_LOCK)}, hashtext(channel)), set_config('synchronous_commit', 'off', true)
      from notifications where id = ${notification}`.execute(trx);
    return work(trx);
  };
  return db.isTransaction ? take(db) : db.transaction().execute(take);
}

async function handBack(trx: Db, dropped: { id: string; accounts: Account[] }[]): Promise<void> {
  if (dropped.length === 0) return;
  await sql`
    update served s set accounts = array(select kept from unnest(s.accounts) kept where kept <> all(dropped.accounts))
    from jsonb_to_recordset(${json(dropped)}) dropped (id text, accounts text[])
    where s.notification_id = dropped.id
      and exists (select from unnest(dropped.accounts) account where account between s.first and s.last)`.execute(trx);
}

function boundsOf(task: FirstTry): { after: string; through: string; accounts?: Account[] } {
  if (task.kind !== "accounts") return task.kind === "page" ? task.range : ALL_ACCOUNTS;
  const accounts = [...new Set(task.accounts)].sort();
  return { after: accounts[0] ?? "", through: accounts.at(-1) ?? "", accounts };
}

/** The accounts that a task `t` looks at and that may be pushed its notification `n`. */
function candidatesOf(task: FirstTry): RawBuilder<unknown> {
  const account = sql.ref("candidate.account");
  if (task.kind === "accounts") {
    return sql`
      select account::address from unnest(t.accounts) candidate (account)
      where ${isFor(account)} and ${mayBePushed(account, "n")}`;
  }
  const named = sql`
    select account from recipients candidate
    where notification_id = n.id and account > t.after and account <= t.through and ${mayBePushed(account, "n")}`;
  if (task.kind === "direct") return named;
  return sql`(
    ${named} union all
    select account from (${lastingSubscribers("n", task.range)}) candidate
    where n.type = 'broadcast' and ${stillWants(account, "n")})`;
}

function isFor(account: Expression<unknown>): RawBuilder<boolean> {
  return sql`(n.type = 'broadcast'
    or coalesce((select true from recipients r where r.notification_id = n.id and r.account = ${account}), false))`;
}

/** Whether an account has been served a newer notification of the same channel and topic as `n`. */
export function isSuperseded(account: Expression<unknown>): RawBuilder<boolean> {
  return sql`(n.content->>'topic' is not null and exists (
    select from (
      select r.notification_id as id from recipients r where r.account = ${account} and r.channel = n.channel and r.at >= n.at
      union all
      select b.id from notifications b
      where b.channel = n.channel and b.type = 'broadcast' and b.status = 'accepted' and b.at >= n.at
    ) later, lateral (
      select id from notifications newer
      where newer.id = later.id and newer.status = 'accepted' and newer.content->>'topic' = n.content->>'topic'
        and ${isNewer("newer", "n")} offset 0
    ) newer, lateral (
      select from served s
      where s.notification_id = newer.id and ${account} between s.first and s.last and ${account} = any(s.accounts) offset 0
    ) taken offset 0))`;
}
