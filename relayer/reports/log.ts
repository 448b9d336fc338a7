import { type RawBuilder, sql } from "kysely";
import { getAddress } from "viem";
import type { Account } from "../../sdk/address.ts";
import type { LogEntry, LogFilters, LogPage } from "../../sdk/owner-types.ts";
import { readWebUrl } from "../../sdk/text.ts";
import type { Db } from "../db/database.ts";
import { cursorOf } from "../inbox/inbox.ts";
import { isOlder, type ListPlace, newestFirst, orderColumns } from "../notifications/order.ts";
import type { NotificationRow } from "../notifications/tables.ts";
import { toIsoTime } from "../support/time.ts";
import { answerEach } from "./recipient.ts";
import { type Reported, reportedPage } from "./reports.ts";
import { failedPushesOf } from "./totals.ts";

// No index serves the filters, since each would cost every alert a write. A search reads one stretch of the log instead.

/** How many notifications one request looks through. */
const STRETCH = 2000;
/** Each verdict takes several queries. */
const PAGE_FOR_AN_ACCOUNT = 10;
/** A verdict also passes a row of receipts for each few hundred recipients, so a page ends once it has this many. */
const RECIPIENTS_ON_A_PAGE = 200_000;

/** What the caller may learn of accounts: nothing, of those that a notification names, or of anybody. */
export type Insight = "none" | "named" | "all";

export interface LogSearch extends Pick<LogFilters, "outcome" | "source" | "type"> {
  account?: Account;
  /** In Unix seconds. */
  before?: number;
  cursor?: ListPlace;
  limit: number;
}

interface Logged extends NotificationRow {
  outcome: LogEntry["outcome"];
  source_kind: LogEntry["source"]["kind"];
  source_name: string | null;
  named: Account | null;
}

const outcome = sql`case n.status
  when 'scheduled' then 'scheduled' when 'pending' then 'sending'
  when 'accepted' then coalesce((
    select case when open_jobs > 0 then 'sending' when ${failedPushesOf("n")} > 0 then 'failed'
      when accepted > 0 then 'delivered' when deferred > 0 then 'deferred' end
    from deliveries where notification_id = n.id
  ), 'undelivered')
  else 'not-sent' end`;

const sourceKind = sql`case when n.origin in ('chain', 'trigger') then n.origin
  when n.author->>'key_id' is null then 'wallet' else 'api-key' end`;

function described(notifications: RawBuilder<unknown>): RawBuilder<unknown> {
  return sql`
    select n.*, ${outcome} as outcome, ${sourceKind} as source_kind,
      case when n.origin = 'trigger' then (select trigger from trigger_effects where notification_id = n.id limit 1)
        else (select name from api_keys where id = (n.author->>'key_id')::uuid) end as source_name,
      (select account from recipients where notification_id = n.id and n.type = 'targeted' limit 1) as named
    from (${notifications}) n`;
}

/** The newest `size` notifications that a search could match, each read from an index in order. */
function stretchOf(channel: Account, search: LogSearch, insight: Insight, size: number): RawBuilder<unknown> {
  const { account, before = Number.MAX_SAFE_INTEGER, cursor, type } = search;
  // Given both, the index could start at the later one.
  const start = cursor && cursor.at < before ? cursor : { at: before, chain_id: 0, seq: 0, tie: 0 };
  // A limit that the planner cannot see keeps it from sorting a channel that it takes to be small.
  const newest = (alias: string): RawBuilder<unknown> => sql`
    ${sql.id(alias)}.channel = ${channel} and ${isOlder(alias, start)}
    ${newestFirst(alias)} limit (select ${size}::int)`;
  const broadcasts = sql`from notifications n where n.type = 'broadcast' and n.status = 'accepted' and ${newest("n")}`;

  if (!account) {
    const unsent = search.outcome === "not-sent" || search.outcome === "scheduled";
    return sql`select * ${type === "broadcast" && !unsent ? broadcasts : sql`from notifications n where ${newest("n")}`}`;
  }
  const lists = [
    sql`(select notification_id as id, ${orderColumns("r")} from recipients r where account = ${account} and ${newest("r")})`,
    ...(insight === "all" ? [sql`(select id, ${orderColumns("n")} ${broadcasts})`] : []),
  ];
  return sql`
    select n.* from (select id from (${sql.join(lists, sql` union all `)}) m ${newestFirst("m")} limit ${size}) merged,
      lateral (select * from notifications where id = merged.id offset 0) n`;
}

/** One page of a channel's delivery log, newest first. */
export async function searchLog(db: Db, channel: Account, search: LogSearch, insight: Insight): Promise<LogPage> {
  const limit = search.account ? Math.min(search.limit, PAGE_FOR_AN_ACCOUNT) : search.limit;
  const filters = [
    ...(search.type ? [sql`n.type = ${search.type}`] : []),
    ...(search.source ? [sql`${sourceKind} = ${search.source}`] : []),
    ...(search.outcome ? [sql`${outcome} = ${search.outcome}`] : []),
  ];
  const size = filters.length > 0 ? STRETCH : limit + 1;
  // The stretch's last row comes along even if it does not match, since the next page starts there.
  const page = sql`
    select * from (
      select n.*, ${sql.join([sql`true`, ...filters], sql` and `)} as matches, row_number() over () = ${size} as is_last
      from (${stretchOf(channel, search, insight, size)}) n
    ) n where matches or is_last limit ${limit + 1}`;
  const found = await reportedPage<Logged & { matches: boolean; is_last: boolean }>(db, described(page), limit);

  const shown: Reported<Logged>[] = [];
  const pageUpTo = async (last?: Logged): Promise<LogPage> => ({
    entries: await entriesOf(db, shown, insight, search.account),
    next: last ? cursorOf(last) : null,
  });
  let recipients = 0;
  for (const [index, { row, report }] of found.entries()) {
    if (row.matches) shown.push({ row, report });
    if (row.is_last) return { ...(await pageUpTo(row)), searchedTo: toIsoTime(row.at) };
    if (search.account) recipients += report.recipients;
    const isFull = shown.length === limit || recipients >= RECIPIENTS_ON_A_PAGE;
    if (isFull && index + 1 < found.length) return pageUpTo(row);
  }
  return pageUpTo();
}

export async function findLogEntry(
  db: Db,
  channel: Account,
  id: string,
  insight: Insight,
): Promise<LogEntry | undefined> {
  const one = sql`select * from notifications where id = ${id} and channel = ${channel}`;
  return (await entriesOf(db, await reportedPage<Logged>(db, described(one), 1), insight))[0];
}

async function entriesOf(db: Db, found: Reported<Logged>[], insight: Insight, searched?: Account): Promise<LogEntry[]> {
  const questions = found.flatMap(({ row: { id, outcome, named }, report }) => {
    const missed = (outcome === "undelivered" || outcome === "failed") && report.pushes.accepted === 0;
    const account = searched ?? (missed && named);
    return account && insight !== "none" ? { id, account } : [];
  });
  const answers = new Map((await answerEach(db, questions)).map(({ id, ...recipient }) => [id, recipient]));
  return found.map((one) => ({ ...entryOf(one, insight), recipient: answers.get(one.row.id) }));
}

function entryOf({ row, report }: Reported<Logged>, insight: Insight): LogEntry {
  const { outcome, source_kind: kind, author, content, named } = row;
  const name = row.source_name ?? undefined;
  const entry = {
    ...report,
    outcome,
    link: readWebUrl(content?.link),
    urgency: content?.urgency,
    category: content?.category,
  };
  if (insight === "none") return { ...entry, source: { kind, name: kind === "trigger" ? name : undefined } };

  return {
    ...entry,
    source: { kind, name, account: kind === "wallet" && author ? getAddress(author.account) : undefined },
    to: named ? getAddress(named) : undefined,
  };
}
