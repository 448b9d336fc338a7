import { sql } from "kysely";
import type { Logger } from "pino";
import type { Account } from "../../sdk/address.ts";
import type { ChannelReach } from "../../sdk/owner-types.ts";
import type { Db } from "../db/database.ts";
import { type AccountRange, ALL_ACCOUNTS, subscribersAfter } from "../registry/subscriptions.ts";
import { type Running, startLoop } from "../support/loop.ts";
import { DAY, now, toIsoTime } from "../support/time.ts";
import { CLAIM_SECONDS, inPages, SMALL } from "./audiences.ts";

// How many of a channel's subscribers have somewhere to be pushed to. A device belongs to an account and not to a channel,
// so no counter can follow this cheaply. It is counted once a day, and again when somebody looks.

export const MOST_DAYS = 366;
const IDLE_MS = 5000;
/** The first sweep waits this long too, which leaves a process that has just started to catch up. */
const BETWEEN_SWEEPS_SECONDS = 1800;
/** A count serves for a second for each so many subscription events: a million are counted every three hours at most. */
const EVENTS_PER_SECOND = 100;

interface Count {
  subscribers: number;
  reachable: number;
}

const today = (): number => Math.floor(now() / DAY);
const dateOf = (day: number): string => toIsoTime(day * DAY).slice(0, 10);

async function countIn(db: Db, channel: Account, { after, through }: AccountRange): Promise<Count> {
  const { rows } = await sql<Count>`
    select count(*) as subscribers,
      count((select true from destinations where account = s.account and proved limit 1)) as reachable
    from (${subscribersAfter(sql`e.channel = ${channel} and e.account > ${after} and e.account <= ${through}`)}) s
  `.execute(db);
  return rows[0] as Count;
}

async function store(db: Db, channel: Account, day: number, count: Count): Promise<void> {
  const values = { ...count, counted_at: now(), due_at: null };
  await db
    .insertInto("reach_counts")
    .values({ channel, day, ...values })
    .onConflict((conflict) => conflict.columns(["channel", "day"]).doUpdateSet(values))
    .execute();
}

/** The counts of the last days. It counts a small channel now, and asks the loop for a large one. */
export async function reachByDay(db: Db, channel: Account, days: number): Promise<ChannelReach> {
  const size = await db
    .selectFrom("subscriber_counts")
    .select("events")
    .where("channel", "=", channel)
    .executeTakeFirst();
  const events = size?.events ?? 0;
  if (events <= SMALL) {
    await store(db, channel, today(), await countIn(db, channel, ALL_ACCOUNTS));
  } else {
    await sql`
      insert into reach_counts as c (channel, day, due_at) values (${channel}, ${today()}, ${now()})
      on conflict (channel, day) do update set due_at = excluded.due_at
      where c.due_at is null and c.counted_at < ${now() - Math.floor(events / EVENTS_PER_SECOND)}`.execute(db);
  }
  const { rows } = await sql<Count & { day: number; counted_at: number }>`
    select day, subscribers, reachable, counted_at from reach_counts
    where channel = ${channel} and day > ${today() - days} and counted_at is not null order by day`.execute(db);
  return {
    since: dateOf(await firstDay(db, channel)),
    days: rows.map(({ day, counted_at, ...count }) => ({
      date: dateOf(day),
      ...count,
      countedAt: toIsoTime(counted_at),
    })),
  };
}

/** A channel from the config counts as having always been there, so its first subscriber or notification stands in. */
async function firstDay(db: Db, channel: Account): Promise<number> {
  // With an equal sign for the channel, the planner could walk the index of every channel's notifications by time.
  const { rows } = await sql<{ day: number }>`
    select least(
      ${today()}::bigint,
      (select min(at) / ${DAY} from channel_events where channel = ${channel} and at > 0),
      (select min(day) from subscriber_moves where channel = ${channel}),
      (select at / ${DAY} from (
        select channel, at from notifications where channel >= ${channel} order by channel, at limit 1
      ) first where channel = ${channel})
    ) as day`.execute(db);
  return rows[0]?.day ?? today();
}

/** Asks for today's count of every channel that has subscribers, and drops those that no request can ask for. */
export async function sweepReach(db: Db): Promise<void> {
  await sql`
    with old as (delete from reach_counts where day <= ${today() - MOST_DAYS})
    insert into reach_counts (channel, day, due_at)
    select channel, ${today()}, ${now()} from subscriber_counts join channels on address = channel where count > 0
    order by channel on conflict do nothing`.execute(db);
}

/** Makes one of the counts that have been asked for. False if there is none. */
export async function countNextReach(db: Db, stopping?: AbortSignal): Promise<boolean> {
  const { rows } = await sql<{ channel: Account; day: number }>`
    update reach_counts set due_at = ${now() + CLAIM_SECONDS} where (channel, day) = (
      select channel, day from reach_counts where due_at <= ${now()} order by due_at desc limit 1 for update skip locked
    ) returning channel, day`.execute(db);
  const [claimed] = rows;
  if (!claimed) return false;

  const total = { subscribers: 0, reachable: 0 };
  const finished = await inPages(db, { channel: claimed.channel, stopping }, async (range) => {
    const page = await countIn(db, claimed.channel, range);
    total.subscribers += page.subscribers;
    total.reachable += page.reachable;
  });
  if (finished) await store(db, claimed.channel, claimed.day, total);
  return true;
}

/** Any number of processes can do this at once. */
export function startCountingReach({ db, log }: { db: Db; log: Logger }): Running {
  let sweptAt = now();
  return startLoop({ log, name: "count the subscribers that can be reached" }, async (stopping) => {
    if (now() >= sweptAt + BETWEEN_SWEEPS_SECONDS) {
      await sweepReach(db);
      sweptAt = now();
    }
    return (await countNextReach(db, stopping)) ? 0 : IDLE_MS;
  });
}
