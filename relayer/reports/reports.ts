import { type RawBuilder, sql } from "kysely";
import { getAddress } from "viem";
import type { Account } from "../../sdk/address.ts";
import type { NotificationReport, ReportPage } from "../../sdk/api-types.ts";
import type { Db } from "../db/database.ts";
import { prepared, textList } from "../db/prepared.ts";
import { transactionOf } from "../inbox/entry.ts";
import { cursorOf } from "../inbox/inbox.ts";
import { isOlder, type ListPlace, newestFirst } from "../notifications/order.ts";
import type { NotificationRow } from "../notifications/tables.ts";
import { DAY, now, toIsoTime } from "../support/time.ts";
import { finishedVersion, noteAudiences, reachOf, SMALL, storeFinalCounts } from "./audiences.ts";
import { failedPushesOf } from "./totals.ts";

/** What the reports of one page may count between them. */
const COUNTED_FOR_A_PAGE = 20_000;
/** How long the loop's count serves, while a delivery's end cannot make it final. */
const RECOUNT_SECONDS = 600;

interface Found extends NotificationRow {
  /** The accounts that it names or, for a broadcast, its channel's subscription events. */
  size: number;
  failed: number;
  accepted: number;
  gone: number;
  deferred: number;
  filtered: number;
  retrying: number;
  open_jobs: number;
  version: string | null;
  /** Its audience is the one stored with its delivery, was counted by this query, or is left to the loop. */
  source: "none" | "final" | "query" | "loop";
  inboxes: number;
  /** Including those that were found to be gone. Null until they have been counted. */
  devices: number | null;
  noted: boolean;
  counted_at: number | null;
  due_at: number | null;
}

/** The reports of those of these notifications that exist, of any channel. */
export async function reportsOf(db: Db, ids: string[]): Promise<Map<string, NotificationReport>> {
  const each = sql`
    ${prepared} select n.* from unnest(${textList([...new Set(ids)])}) wanted,
      lateral (select * from notifications where id = wanted offset 0) n`;
  const found = await select(db, each);
  return new Map(found.map((row) => [row.id, toReport(row)]));
}

export async function findReport(db: Db, channel: Account, id: string): Promise<NotificationReport | undefined> {
  const [found] = await select(db, sql`select * from notifications where id = ${id} and channel = ${channel}`);
  return found && toReport(found);
}

/** What a channel has sent, on any chain or off, newest first. */
export async function listReports(
  db: Db,
  channel: Account,
  { limit, cursor }: { limit: number; cursor?: ListPlace },
): Promise<ReportPage> {
  const page = sql`
    select * from notifications n where n.channel = ${channel} and ${cursor ? isOlder("n", cursor) : sql`true`}
    ${newestFirst("n")} limit ${limit + 1}`;
  const found = await reportedPage(db, page, limit);
  const last = found.length > limit ? found[limit - 1] : undefined;
  return { notifications: found.slice(0, limit).map(({ report }) => report), next: last ? cursorOf(last.row) : null };
}

export interface Reported<Row> {
  row: Row;
  report: NotificationReport;
}

/** The rows of a query for about `limit` notifications, newest first, each with its report. */
export async function reportedPage<Row extends NotificationRow>(
  db: Db,
  page: RawBuilder<unknown>,
  limit: number,
): Promise<Reported<Row>[]> {
  const found = await select<Row>(db, page, Math.min(SMALL, Math.floor(COUNTED_FOR_A_PAGE / limit)));
  return found.map((row) => ({ row, report: toReport(row) }));
}

/** Without `largest`, named accounts are always counted: there are no more of them than one request could send. */
async function select<Row>(db: Db, notifications: RawBuilder<unknown>, largest?: number): Promise<(Found & Row)[]> {
  const small = largest ? sql`sized.size <= ${largest}` : sql`n.type <> 'broadcast' or sized.size <= ${SMALL}`;
  // Each `offset 0` keeps the planner from scanning a table for a join, repeating a subquery or running it unasked.
  const { rows } = await sql<Found & Row>`
    select n.*, sized.size, chosen.source, ${failedPushesOf("n")} as failed, ${finishedVersion} as version,
      coalesce(d.accepted, 0) as accepted, coalesce(d.gone, 0) as gone, coalesce(d.retrying, 0) as retrying,
      coalesce(d.deferred, 0) as deferred, coalesce(d.filtered, 0) as filtered,
      coalesce(d.open_jobs, 0) as open_jobs, c.size is not null as noted, c.counted_at, c.due_at,
      case source when 'none' then 0 when 'final' then d.inboxes when 'query' then reach.inboxes
        else coalesce(c.inboxes, least(sized.size, ${subscribersOnItsDay})) end as inboxes,
      case source when 'query' then reach.devices + coalesce(d.gone, 0) else c.devices end as devices
    from (${notifications}) n
    left join lateral (select *, xmin from deliveries where notification_id = n.id offset 0) d on true
    left join lateral (select * from audience_counts where notification_id = n.id offset 0) c on true
    cross join lateral (
      select coalesce(case
        when n.type = 'broadcast' then (select events from subscriber_counts where channel = n.channel)
        when n.status = 'accepted' and c.size is not null then c.size
        else (select count(*) from recipients where notification_id = n.id)
      end, 0) as size offset 0
    ) sized
    cross join lateral (
      select case
        when n.status <> 'accepted' then 'none' when d.inboxes is not null then 'final'
        when ${small} then 'query' else 'loop'
      end as source offset 0
    ) chosen
    left join lateral (
      select * from (${reachOf(sql`d.open_jobs > 0`)} offset 0) reach where source = 'query' offset 0
    ) reach on true
    ${newestFirst("n")}`.execute(db);
  await remember(db, rows);
  return rows;
}

const subscribersOnItsDay = sql`(
  (select count from subscriber_counts where channel = n.channel)
  - (select coalesce(sum(net), 0)::bigint from subscriber_moves where channel = n.channel and day > n.at / ${DAY})
)`;

/** Saves the next reader what this one has counted, and asks the loop for the rest. An alert is not worth a write. */
async function remember(db: Db, found: Found[]): Promise<void> {
  const many = found.filter(({ type, source }) => type !== "targeted" && source !== "none");
  const finished = many.filter(({ source, version }) => source === "query" && version !== null);
  await storeFinalCounts(
    db,
    finished.map(({ id, version, inboxes }) => ({ id, version, inboxes })),
  );

  const notes = many.flatMap(({ id, type, size, source, version, noted, counted_at, due_at }) => {
    const stale = counted_at === null || counted_at + RECOUNT_SECONDS < now() || version !== null;
    const wanted = source === "loop" && stale && due_at === null;
    const longList = type === "subset" && !noted && size > SMALL;
    return wanted || longList ? [{ notification_id: id, size, due_at: wanted ? now() : null }] : [];
  });
  await noteAudiences(db, notes);
}

function toReport(row: Found): NotificationReport {
  const { id, status, type, accepted, gone, failed, deferred, filtered, inboxes, open_jobs } = row;
  const untried = (row.devices ?? inboxes) - accepted - gone - failed - deferred - filtered;
  return {
    id,
    channel: getAddress(row.channel),
    status,
    reason: row.reason ?? undefined,
    type: type ?? undefined,
    title: row.content?.title,
    body: row.content?.body,
    sentAt: toIsoTime(row.at),
    ...transactionOf(row),
    recipients: type === "broadcast" ? inboxes : row.size,
    inboxes,
    ...(row.source === "loop" && row.counted_at === null && { estimated: true }),
    pushes: {
      accepted,
      gone,
      failed,
      ...(deferred > 0 && { deferred }),
      ...(filtered > 0 && { filtered }),
      pending: status === "accepted" && open_jobs > 0 ? Math.max(row.retrying, untried) : 0,
      done: open_jobs === 0 && status !== "scheduled" && status !== "pending",
    },
  };
}
