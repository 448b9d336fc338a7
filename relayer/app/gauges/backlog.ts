import { sql } from "kysely";
import type { Config } from "../../config/config.ts";
import type { Db } from "../../db/database.ts";
import { type QueueDepth, queueDepths } from "../../db/queue-tables.ts";
import { WEB_PUSH } from "../../destinations/destinations.ts";
import { failingRuns } from "../../triggers/start.ts";

/** All the work that waits in the database. Times are in Unix seconds, and null where nothing waits. */
export interface Backlog {
  lanes: (QueueDepth & { lane: string })[];
  messages: { transport: string; due: number; delayed: number; oldest: number | null }[];
  transactions: { chain_id: number; count: number }[];
  requests: { chain_id: number; count: number; oldest: number }[];
  failing: { name: string; failing: number }[];
  positions: { chain_id: number; follower: string; block: number }[];
}

/** One query after another, so that a scrape takes one connection. */
export async function readBacklog(db: Db): Promise<Backlog> {
  const lanes = (await queueDepths(db)).map((queue) => ({ ...queue, lane: queue.name.replace(/^push-/, "") }));
  const messages = await sql<Backlog["messages"][number]>`
    select transport, count(*) filter (where due) as due, count(*) filter (where not due) as delayed,
      min(due_ms) filter (where due) / 1000 as oldest
    from (select transport, due_ms, due_ms <= ${Date.now()} as due from messages where status = 'waiting') waiting
    group by transport`.execute(db);
  const transactions = await sql<Backlog["transactions"][number]>`
    select chain_id, count(*) from transactions
    where not final and status in ('queued', 'sent') group by chain_id`.execute(db);
  const requests = await sql<Backlog["requests"][number]>`
    select chain_id, count(*), min(at) as oldest from bridge_requests r
    where not exists (select from bridge_outcomes where request_id = r.id) group by chain_id`.execute(db);
  const positions = await sql<Backlog["positions"][number]>`
    select chain_id, follower, max(number) as block from chain_blocks group by chain_id, follower`.execute(db);
  return {
    lanes,
    messages: messages.rows,
    transactions: transactions.rows,
    requests: requests.rows,
    positions: positions.rows,
    failing: await failingRuns(db),
  };
}

/** The seconds since one of the backlog's times, and 0 where nothing waits. */
export function ageOf(second: number | null | undefined): number {
  return second ? Math.max(0, Math.round(Date.now() / 1000 - second)) : 0;
}

/** A row for each transport that is on, or still has messages. */
export function messagesByTransport({ messages }: Backlog, { transports }: Config): Backlog["messages"] {
  return [...new Set([WEB_PUSH, ...Object.keys(transports), ...messages.map(({ transport }) => transport)])].map(
    (transport) =>
      messages.find((row) => row.transport === transport) ?? { transport, due: 0, delayed: 0, oldest: null },
  );
}
