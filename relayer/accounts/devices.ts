import { type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import type { PushDevice } from "../webpush/sender.ts";
import type { SignInRow } from "./tables.ts";

export type Device = PushDevice & { id: string };

const COLUMNS = sql`d.id, d.endpoint, d.p256dh, d.auth, d.vapid_public_key as "vapidPublicKey"`;

/** Stores a browser's subscription, or refreshes it. Past `limit` devices, the one seen least recently goes. */
export function registerDevice(db: Db, signIn: SignInRow, device: PushDevice, limit: number): Promise<string> {
  const { account, token_hash } = signIn;
  const { endpoint, p256dh, auth, vapidPublicKey } = device;
  const fields = { sign_in: token_hash, p256dh, auth, vapid_public_key: vapidPublicKey };

  return db.transaction().execute(async (trx) => {
    await sql`select pg_advisory_xact_lock(1, hashtext(${account})), pg_advisory_xact_lock(2, hashtext(${endpoint}))`.execute(
      trx,
    );
    // A browser that changes hands gets a new id, so that no push queued for its last owner reaches it.
    await trx.deleteFrom("devices").where("endpoint", "=", endpoint).where("account", "<>", account).execute();
    const { id } = await trx
      .insertInto("devices")
      .values({ account, endpoint, ...fields })
      .onConflict((conflict) => conflict.column("endpoint").doUpdateSet({ ...fields, seen_at: sql`clock_timestamp()` }))
      .returning("id")
      .executeTakeFirstOrThrow();
    await sql`
      delete from devices where id in (
        select id from devices where account = ${account} order by id = ${id} desc, seen_at desc offset ${limit}
      )`.execute(trx);
    return id;
  });
}

/** False if the account has no such device. */
export async function removeDevice(db: Db, account: Account, id: string): Promise<boolean> {
  const removed = await db
    .deleteFrom("devices")
    .where("id", "=", id)
    .where("account", "=", account)
    .returning("id")
    .execute();
  return removed.length > 0;
}

export async function removeGoneDevices(db: Db, ids: string[]): Promise<void> {
  await sql`delete from devices where id = any(${ids}::uuid[])`.execute(db);
}

/** The devices of the accounts that a query selects, in a column named `account`. */
export function devicesOf(db: Db, accounts: RawBuilder<unknown>): Promise<Device[]> {
  // `offset 0` keeps this an index look-up per account, whatever the planner guesses about their number.
  return selectDevices(db, sql`(${accounts}) a, lateral (select * from devices where account = a.account offset 0) d`);
}

export function devicesById(db: Db, ids: string[]): Promise<Device[]> {
  return selectDevices(db, sql`devices d where d.id = any(${ids}::uuid[])`);
}

// A page as one JSON value costs the embedded store half of what it costs as rows.
async function selectDevices(db: Db, from: RawBuilder<unknown>): Promise<Device[]> {
  const { rows } = await sql<{ page: Device[] | null }>`
    select json_agg(device) as page from (select ${COLUMNS} from ${from}) device`.execute(db);
  return rows[0]?.page ?? [];
}
