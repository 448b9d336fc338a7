import { type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { NotificationContent, NotificationType } from "../../sdk/notification.ts";
import type { Db } from "../db/database.ts";
import { type Device, devicesOf } from "../destinations/devices.ts";
import type { NotificationRow } from "../notifications/tables.ts";
import { mayBePushed, stillWants } from "../registry/audience.ts";
import { type AccountRange, ALL_ACCOUNTS, lastingSubscribers, pageBoundaries } from "../registry/subscriptions.ts";
import type { PushTask } from "./queue.ts";

/** A notification with what its push shows of the channel. */
export interface Outgoing extends Pick<NotificationRow, "id" | "channel" | "at" | "chain_id" | "seq" | "status"> {
  type: NotificationType;
  content: NotificationContent;
  push_until: number;
  channel_name: string | null;
  channel_icon: string | null;
}

const PAGE_SIZE = 500;
const PAGES_PER_PLAN = 20;

export async function loadOutgoing(db: Db, id: string): Promise<Outgoing | undefined> {
  const { rows } = await sql<Outgoing>`
    select n.id, n.channel, n.at, n.chain_id, n.seq, n.status, n.type, n.content, n.push_until,
      c.profile->>'name' as channel_name, substring(c.profile->>'icon' from '^https://.*') as channel_icon
    from notifications n left join channels c on c.address = n.channel where n.id = ${id}`.execute(db);
  return rows[0];
}

/** Cuts the next stretch of an audience into pages, which any worker can take. A last task plans the rest. */
export async function planPages(
  db: Db,
  notification: Outgoing,
  from: { after: string; page: number },
): Promise<PushTask[]> {
  const { id, channel, type } = notification;
  const boundaries =
    type === "broadcast"
      ? await pageBoundaries(db, channel, { after: from.after, pageSize: PAGE_SIZE, pages: PAGES_PER_PLAN })
      : await recipientBoundaries(db, id, from.after);

  const edges = [from.after, ...boundaries];
  return edges.map((after, index): PushTask => {
    const page = from.page + index;
    const through = edges[index + 1];
    if (through === undefined && index > 0) return { id, kind: "plan", after, page: page - 1 };
    return { id, kind: "page", range: { after, through: through ?? ALL_ACCOUNTS.through }, page };
  });
}

async function recipientBoundaries(db: Db, id: string, after: string): Promise<Account[]> {
  const { rows } = await sql<{ account: Account }>`
    select account from (
      select account, row_number() over (order by account) as place from recipients
      where notification_id = ${id} and account > ${after}
    ) numbered where place % ${PAGE_SIZE} = 0 order by account`.execute(db);
  return rows.map(({ account }) => account);
}

/** The devices that a task is to reach: those of the accounts that were in the audience when it was sent. */
export async function devicesFor(
  db: Db,
  notification: Outgoing,
  task: Exclude<PushTask, { kind: "plan" }>,
): Promise<Device[]> {
  if (task.kind === "retry") {
    // A browser may have passed to another account since the first try.
    const owners = await sql<{ account: Account }>`
      select distinct account from devices where id = any(${task.devices}::uuid[])`.execute(db);
    const accounts = owners.rows.map(({ account }) => account);
    const wanted = new Set(task.devices);
    return (await devicesOf(db, audienceOf(notification, ALL_ACCOUNTS, accounts))).filter(({ id }) => wanted.has(id));
  }
  const range = task.kind === "page" ? task.range : ALL_ACCOUNTS;
  return devicesOf(db, audienceOf(notification, range, task.kind === "accounts" ? task.accounts : undefined));
}

function audienceOf(
  { id, type }: Pick<Outgoing, "id" | "type">,
  range: AccountRange,
  only?: Account[],
): RawBuilder<unknown> {
  const accounts = type === "broadcast" ? broadcastAudience(range, only) : namedAudience(range, only);
  return sql`select audience.account from notifications n, lateral (${accounts}) audience where n.id = ${id}`;
}

function broadcastAudience(range: AccountRange, only: Account[] | undefined): RawBuilder<unknown> {
  const account = sql.ref("candidate.account");
  return only
    ? sql`select account from unnest(${only}::text[]) candidate (account) where ${mayBePushed(account, "n")}`
    : sql`select account from (${lastingSubscribers("n", range)}) candidate where ${stillWants(account, "n")}`;
}

function namedAudience(range: AccountRange, only: Account[] | undefined): RawBuilder<unknown> {
  return sql`
    select r.account from recipients r
    where r.notification_id = n.id and r.account > ${range.after} and r.account <= ${range.through}
      and ${only ? sql`r.account = any(${only}::text[])` : sql`true`} and ${mayBePushed(sql.ref("r.account"), "n")}`;
}
