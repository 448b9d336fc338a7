// Counters are per process. Each process adds what it has counted to these rows, so that any of them can give the sum.
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { hostname } from "node:os";
import { sql } from "kysely";
import type { OperatorStatus } from "../../../sdk/status-types.ts";
import type { Db } from "../../db/database.ts";
import { json } from "../../db/rows.ts";
import { WEB_PUSH } from "../../destinations/destinations.ts";
import { type Running, startLoop } from "../../support/loop.ts";
import type { Metrics } from "../../support/metrics.ts";
import { packageFile } from "../../support/package-file.ts";
import { TRANSPORTS } from "../../transports/index.ts";
import type { ProcessContext } from "../context.ts";

declare module "../../db/database.ts" {
  interface Tables {
    processes: { id: string; host: string; version: string; roles: string[]; started_at: Date; alive_until: Date };
    /** A chain's id with `call` or `throttled`, or a transport's name with an outcome. Kept for a day. */
    activity: { minute: Date; subject: string; event: string; count: number };
  }
}

const POST_EVERY_MS = { least: 1000, most: 10_000 };
/** After so many posts were missed, a process counts as dead. */
const MISSED_POSTS = 3;

/** All that this process has counted, by `<subject> <event>`. */
async function totalsOf({ rpcCalls, rpcThrottled, pushes }: Metrics): Promise<Map<string, number>> {
  const totals = new Map<string, number>();
  const add = (key: string, count: number): unknown => totals.set(key, (totals.get(key) ?? 0) + count);
  for (const { labels, value } of (await rpcCalls.get()).values) add(`${labels.chain} call`, value);
  for (const { labels, value } of (await rpcThrottled.get()).values) add(`${labels.chain} throttled`, value);
  for (const { labels, value } of (await pushes.get()).values) {
    add(`${String(labels.service) in TRANSPORTS ? labels.service : WEB_PUSH} ${labels.outcome}`, value);
  }
  return totals;
}

/** Says again and again that this process runs, and what it has counted since the last time. */
export function startPostingActivity({ db, config, metrics, log }: ProcessContext): Running {
  const { version } = JSON.parse(readFileSync(packageFile("package.json"), "utf8")) as { version: string };
  const id = randomUUID();
  const everyMs = Math.min(Math.max(config.failoverMs, POST_EVERY_MS.least), POST_EVERY_MS.most);
  const startedAt = new Date().toISOString();
  let posted = new Map<string, number>();

  async function post(aliveMs: number): Promise<void> {
    const totals = await totalsOf(metrics);
    const counts = [...totals].map(([key, total]) => {
      const [subject, event] = key.split(" ");
      return { subject, event, count: total - (posted.get(key) ?? 0) };
    });
    // Rows are counted in one order, and deleted only if they are free, so that processes cannot deadlock.
    await sql`
      with alive as (
        insert into processes values (
          ${id}, ${hostname()}, ${version}, ${config.roles}::text[], ${startedAt}::timestamptz,
          now() + ${aliveMs} * interval '1 millisecond'
        ) on conflict (id) do update set alive_until = excluded.alive_until
      ), dead as (
        delete from processes where id in (
          select id from processes where id <> ${id} and alive_until < now() - interval '1 day' for update skip locked)
      ), old as (
        delete from activity where (minute, subject, event) in (
          select minute, subject, event from activity where minute < now() - interval '1 day' for update skip locked)
      )
      insert into activity
      select date_trunc('minute', now()), subject, event, count
      from jsonb_to_recordset(${json(counts)}) given (subject text, event text, count bigint)
      where count > 0 order by subject, event
      on conflict (minute, subject, event) do update set count = activity.count + excluded.count`.execute(db);
    posted = totals;
  }

  const loop = startLoop({ log, name: "post this process's activity" }, async () => {
    await post(MISSED_POSTS * everyMs);
    return everyMs;
  });
  return {
    async stop() {
      await loop.stop();
      // If this fails, the process is only listed a little longer.
      await post(0).catch(() => {});
    },
  };
}

export async function runningProcesses(db: Db): Promise<OperatorStatus["processes"]> {
  const rows = await db
    .selectFrom("processes")
    .select(["host", "version", "roles", "started_at"])
    .where("alive_until", ">", sql<Date>`now()`)
    .orderBy("started_at")
    .execute();
  return rows.map(({ started_at, ...process }) => ({ ...process, startedAt: started_at.toISOString() }));
}

/** How often something happened, in all processes together. */
export type Activity = (subject: string | number, event: string) => { hour: number; day: number };

export async function readActivity(db: Db): Promise<Activity> {
  const { rows } = await sql<{ subject: string; event: string; hour: number; day: number }>`
    select subject, event, sum(count)::bigint as day,
      coalesce(sum(count) filter (where minute > now() - interval '1 hour'), 0)::bigint as hour
    from activity where minute > now() - interval '1 day' group by subject, event`.execute(db);
  return (subject, event) =>
    rows.find((row) => row.subject === String(subject) && row.event === event) ?? { hour: 0, day: 0 };
}
