import { randomUUID } from "node:crypto";
import { sql } from "kysely";
import type { Logger } from "pino";
import type { Database, Db } from "../db/database.ts";
import { type FencedDb, fenced } from "../db/fence.ts";
import { type Running, startLoop } from "../support/loop.ts";

declare module "../db/database.ts" {
  interface Tables {
    /** `holder` is new for each term. It is part of a key, so changing it waits for whoever has passed the fence. */
    leases: { name: string; holder: string | null; expires_at: Date };
  }
}

const LOOKS_PER_TERM = 4;

/**
 * Runs `work` for as long as this process holds the lease `name`, which one process at a time does. Another takes over
 * `failoverMs` after the holder's last sign of life. From then on the `db` that `work` was given refuses every write,
 * so a process that was only paused can do no harm before it notices.
 */
export function whileLeading(
  { db, store }: Database,
  { name, failoverMs, log }: { name: string; failoverMs: number; log: Logger },
  work: (db: FencedDb) => Running,
): Running {
  // The embedded store has one process.
  if (store.kind === "embedded") return work(fenced(db));

  const expiry = sql`clock_timestamp() + ${failoverMs} * interval '1 millisecond'`;
  let term: { holder: string; running: Running } | undefined;

  async function take(): Promise<void> {
    const holder = randomUUID();
    await sql`insert into leases select ${name} where not exists (select from leases where name = ${name}) on conflict do nothing`.execute(
      db,
    );
    // While the old holder is inside a transaction, the row is passed over until the next look.
    const { rows } = await sql`
      update leases set holder = ${holder}, expires_at = ${expiry} where name = (
        select name from leases where name = ${name} and expires_at < clock_timestamp() for update skip locked
      ) returning name`.execute(db);
    if (rows.length === 0) return;
    log.info({ lease: name }, "Took the lead");
    const stillLeads = async (trx: Db): Promise<boolean> =>
      (await sql`select from leases where name = ${name} and holder = ${holder} for key share`.execute(trx)).rows
        .length > 0;
    term = { holder, running: work(fenced(db, stillLeads)) };
  }

  async function renew({ holder, running }: NonNullable<typeof term>): Promise<void> {
    const { rows } = await sql`
      update leases set expires_at = ${expiry} where name = ${name} and holder = ${holder} returning name`.execute(db);
    if (rows.length > 0) return;
    log.warn({ lease: name }, "Another process has taken the lead");
    term = undefined;
    await running.stop();
  }

  const loop = startLoop({ log, name: `keep the lease "${name}"` }, async () => {
    await (term ? renew(term) : take());
    return failoverMs / LOOKS_PER_TERM;
  });

  return {
    async stop() {
      await loop.stop();
      if (!term) return;
      await term.running.stop();
      // If this fails, the lease only runs out by itself.
      await sql`update leases set holder = null, expires_at = '-infinity' where name = ${name} and holder = ${term.holder}`
        .execute(db)
        .catch(() => {});
    },
  };
}
