import { type RawBuilder, sql } from "kysely";
import type { Logger } from "pino";
import type { Account } from "../../sdk/address.ts";
import type { NotificationType } from "../../sdk/notification.ts";
import type { Db } from "../db/database.ts";
import { json, rows } from "../db/rows.ts";
import { inAudience, wants } from "../registry/audience.ts";
import { type AccountRange, ALL_ACCOUNTS, pageBoundaries, subscribersWhen } from "../registry/subscriptions.ts";
import { type Running, startLoop, withRest } from "../support/loop.ts";
import { now } from "../support/time.ts";
import type { AudienceCountRow } from "./tables.ts";

// Fan-out does not count its audience. A report counts a small one itself, and leaves a large one to the loop here.

/** The embedded store serves nobody else during a query, so a count is made of short ones. */
const PAGE_SIZE = 5000;
const IDLE_MS = 1000;
/** After this long, another process takes the count to have died. */
export const CLAIM_SECONDS = 120;
/** The largest audience that a request counts, in subscription events or named accounts. */
export const SMALL = 1000;

interface Reach {
  inboxes: number;
  devices: number;
}

/** A notification, and the version of its finished delivery's row when a count began. */
interface Counted {
  id: string;
  version: string | null;
}

/** {@link Counted.version} for a row `d` of `deliveries`. */
export const finishedVersion: RawBuilder<string | null> = sql`case when d.open_jobs = 0 then d.xmin::text end`;

/** A query for the {@link Reach} of a notification `n` in a range. It counts devices only if `open` holds. */
export function reachOf(open: RawBuilder<boolean>, range: AccountRange = ALL_ACCOUNTS): RawBuilder<Reach> {
  const account = sql.ref("candidate.account");
  return sql`
    select count(*) as inboxes,
      coalesce(sum((select count(*) from destinations where ${open} and account = audience.account and proved)), 0)::bigint as devices
    from (
      select account from (${subscribersWhen("n", range)}) candidate where n.type = 'broadcast' and ${wants(account, "n")}
      union all
      select account from recipients candidate where notification_id = n.id and ${inAudience(account, "n")}
    ) audience`;
}

/** Stores the audiences of finished deliveries, unless one has changed since it was counted. */
export async function storeFinalCounts(db: Db, counts: (Counted & { inboxes: number })[]): Promise<void> {
  if (counts.length === 0) return;
  await sql`
    with unchanged as (
      select c.id, c.inboxes from jsonb_to_recordset(${json(counts)}) c (id text, version text, inboxes int)
      join deliveries d on d.notification_id = c.id
      where d.notification_id = any(${counts.map(({ id }) => id)}::text[]) and ${finishedVersion} = c.version
      for no key update of d skip locked
    )
    update deliveries set inboxes = unchanged.inboxes from unchanged where notification_id = unchanged.id`.execute(db);
}

/** Notes the sizes of large audiences, and asks for a count of those with a `due_at`. */
export async function noteAudiences(
  db: Db,
  audiences: Pick<AudienceCountRow, "notification_id" | "size" | "due_at">[],
): Promise<void> {
  if (audiences.length === 0) return;
  // One that is being pruned is passed over.
  await sql`
    insert into audience_counts as c select * from ${rows("audience_counts", audiences)} given
    where (select true from notifications where id = given.notification_id for key share skip locked)
    order by notification_id
    on conflict (notification_id) do update set due_at = coalesce(c.due_at, excluded.due_at)`.execute(db);
}

/** Goes through a channel's subscribers a page at a time, with rests. With no channel, all is one page. False if stopped. */
export async function inPages(
  db: Db,
  { channel, stopping }: { channel: Account | undefined; stopping: AbortSignal | undefined },
  count: (range: AccountRange) => Promise<void>,
): Promise<boolean> {
  for (let after = ALL_ACCOUNTS.after; after !== ALL_ACCOUNTS.through; ) {
    if (stopping?.aborted) return false;
    after = await withRest(async () => {
      const [through = ALL_ACCOUNTS.through] = channel
        ? await pageBoundaries(db, channel, { after, pageSize: PAGE_SIZE, pages: 1 })
        : [];
      await count({ after, through });
      return through;
    });
  }
  return true;
}

/** Counts one of the audiences that reports have asked for. False if there is none. */
export async function countNextAudience(db: Db, stopping?: AbortSignal): Promise<boolean> {
  const claimed = await sql<Counted & { channel: Account; type: NotificationType; open: boolean; gone: number }>`
    with claimed as (
      update audience_counts set due_at = ${now() + CLAIM_SECONDS} where notification_id = (
        select notification_id from audience_counts where due_at <= ${now()}
        order by size, due_at desc limit 1 for update skip locked
      ) returning notification_id
    )
    select n.id, n.channel, n.type, ${finishedVersion} as version, coalesce(d.open_jobs > 0, false) as open,
      coalesce(d.gone, 0) as gone
    from claimed join notifications n on n.id = notification_id left join deliveries d using (notification_id)
  `.execute(db);
  const [found] = claimed.rows;
  if (!found) return false;

  const { id, channel, type, open, version } = found;
  const store = (values: Partial<AudienceCountRow>): Promise<unknown> =>
    db.updateTable("audience_counts").set(values).where("notification_id", "=", id).execute();
  const total = { inboxes: 0, devices: found.gone };
  const finished = await inPages(
    db,
    { channel: type === "broadcast" ? channel : undefined, stopping },
    async (range) => {
      const page = await sql<Reach>`
      select reach.* from notifications n, lateral (${reachOf(sql.lit(open), range)}) reach where n.id = ${id}`.execute(
        db,
      );
      total.inboxes += page.rows[0]?.inboxes ?? 0;
      total.devices += page.rows[0]?.devices ?? 0;
    },
  );
  if (!finished) {
    await store({ due_at: now() });
    return true;
  }
  await storeFinalCounts(db, [{ id, version, inboxes: total.inboxes }]);
  await store({ ...total, counted_at: now(), due_at: null });
  return true;
}

/** Any number of processes can do this at once. */
export function startCountingAudiences({ db, log }: { db: Db; log: Logger }): Running {
  return startLoop({ log, name: "count an audience" }, async (stopping) =>
    (await countNextAudience(db, stopping)) ? 0 : IDLE_MS,
  );
}
