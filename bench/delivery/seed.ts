import { setImmediate } from "node:timers/promises";
import { sql } from "kysely";
import type { Db } from "../../relayer/db/database.ts";
import { openDatabase } from "../../relayer/db/open.ts";
import { OFF_CHAIN } from "../../relayer/support/position.ts";
import { now } from "../../relayer/support/time.ts";
import { accountOf, subscriptionOf } from "./devices.ts";

const ROWS_PER_INSERT = 10_000;

/** A channel whose subscribers are the owners of the devices from `first`, one each. */
export interface Audience {
  channel: string;
  first: number;
  count: number;
}

interface PushService {
  origin: string;
  vapidPublicKey: string;
}

/** Stores subscriptions as if they had been made an hour ago. With a push service, each subscriber gets a device there. */
export async function seed(location: string, audiences: Audience[], service?: PushService): Promise<void> {
  const { db, store, close } = await openDatabase(location);
  try {
    if (service) await addDevices(db, audiences, service);
    for (const audience of audiences) await subscribe(db, audience);
    // Autovacuum would have done this by now. The embedded store has none.
    if (store.kind === "postgres") for (const step of ["vacuum analyze", "checkpoint"]) await sql.raw(step).execute(db);
  } finally {
    await close();
  }
}

async function addDevices(db: Db, audiences: Audience[], { origin, vapidPublicKey }: PushService): Promise<void> {
  const first = Math.min(...audiences.map((audience) => audience.first));
  const end = Math.max(...audiences.map((audience) => audience.first + audience.count));
  let stored: Promise<unknown> = Promise.resolve();
  for (const devices of stretches(first, end)) {
    const rows = devices.map((device) => {
      const { endpoint, keys } = subscriptionOf(origin, device);
      return { account: accountOf(device), endpoint, ...keys };
    });
    // The next keys are made while PostgreSQL stores these.
    await stored;
    stored = sql`
        insert into devices (account, sign_in, endpoint, p256dh, auth, vapid_public_key)
        select account, account, endpoint, p256dh, auth, ${vapidPublicKey}
        from json_to_recordset(${JSON.stringify(rows)}::text::json) d (account text, endpoint text, p256dh text, auth text)
      `.execute(db);
    await setImmediate();
  }
  await stored;
}

async function subscribe(db: Db, { channel, first, count }: Audience): Promise<void> {
  for (const devices of stretches(first, first + count)) {
    await sql`
      insert into subscription_events (chain_id, seq, at, rank, channel, account, subscribed)
      select ${OFF_CHAIN}, last.seq + place, ${now() - 3600}, 0, ${channel.toLowerCase()}, account, true
      from unnest(${devices.map(accountOf)}::text[]) with ordinality new (account, place),
        (select coalesce(max(seq), 0) as seq from subscription_events where chain_id = ${OFF_CHAIN}) last`.execute(db);
  }
}

function* stretches(first: number, end: number): Generator<number[]> {
  for (let start = first; start < end; start += ROWS_PER_INSERT) {
    yield Array.from({ length: Math.min(ROWS_PER_INSERT, end - start) }, (_, index) => start + index);
  }
}
