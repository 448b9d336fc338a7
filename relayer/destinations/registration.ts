import { hash, timingSafeEqual } from "node:crypto";
import { type RawBuilder, type Selectable, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { SignInRow } from "../accounts/tables.ts";
import type { Db } from "../db/database.ts";
import type { Actor } from "../registry/membership.ts";
import { Problem } from "../support/problem.ts";
import type { PushDevice } from "../transports/webpush/client.ts";
import { isForeign } from "./devices.ts";
import type { DeviceRow } from "./tables.ts";

/** A browser's subscription. What it leaves out stays as it is stored for that endpoint. */
export interface NewDevice extends Omit<PushDevice, "vapidPublicKey"> {
  vapidPublicKey?: string;
  label?: string;
}

interface RegistrationRules {
  /** Past this many, an account's least recently seen device goes. */
  limit: number;
  /** What a new device subscribed with, unless it says otherwise. */
  currentKey: string;
}

/** Stores a browser's subscription, or refreshes it, and gives the device's id. */
export function registerDevice(
  db: Db,
  { account, token_hash, wallet_chain_id }: SignInRow,
  device: NewDevice,
  rules: RegistrationRules,
): Promise<string> {
  return db.transaction().execute(async (trx) => {
    await lock(trx, account, device.endpoint);
    // Held to the end, so that a sign-out cannot miss this device.
    const live = trx.selectFrom("sign_ins").select("account").where("token_hash", "=", token_hash).forShare();
    if (!(await live.executeTakeFirst())) throw new Problem(401, "sign-in-needed", "You signed out. Sign in again.");

    const known = await claimEndpoint(trx, { account, wallet_chain_id }, device);
    const fields = { ...columnsOf(device, known, rules), sign_in: token_hash, wallet_chain_id };
    const { id } = await trx
      .insertInto("devices")
      .values({ account, ...fields })
      .onConflict((conflict) => conflict.column("endpoint").doUpdateSet(fields))
      .returning("id")
      .executeTakeFirstOrThrow();
    // Each chain's wallet has the limit to itself, or one could crowd out the devices of another.
    await sql`
      delete from devices where id in (
        select id from devices where account = ${account} and wallet_chain_id is not distinct from ${wallet_chain_id}
        order by id = ${id} desc, seen_at desc offset ${rules.limit}
      )`.execute(trx);
    return id;
  });
}

/** Moves a device to the subscription that replaced its old one. It keeps its id, its account and its sign-in. */
export function renewDevice(
  db: Db,
  old: { endpoint: string; auth: string },
  device: NewDevice,
  rules: RegistrationRules,
): Promise<string> {
  // One answer for every cause, so that nobody learns which endpoints are registered.
  const unknown = new Problem(404, "device-unknown", "No device has that subscription. Sign in and register anew.");

  return db.transaction().execute(async (trx) => {
    const renewed = await deviceAt(trx, old.endpoint);
    if (!renewed || !sameSecret(renewed.auth, old.auth)) throw unknown;
    const { id, account } = renewed;
    await lock(trx, account, device.endpoint);

    const known = await claimEndpoint(trx, renewed, device);
    // The page may have registered the new subscription before its service worker came to renew the old one.
    if (known?.account === account && known.id !== id) {
      await trx.deleteFrom("devices").where("id", "=", id).execute();
      return known.id;
    }
    const moved = await trx
      .updateTable("devices")
      .set({ ...columnsOf(device, known, rules), label: renewed.label })
      .where("id", "=", id)
      .where("endpoint", "=", old.endpoint)
      .returning("id")
      .executeTakeFirst();
    if (!moved) throw unknown;
    return id;
  });
}

async function lock(trx: Db, account: Account, endpoint: string): Promise<void> {
  await sql`
    select pg_advisory_xact_lock(1, hashtext(${account})), pg_advisory_xact_lock(2, hashtext(${endpoint}))`.execute(
    trx,
  );
}

/** Takes an endpoint from any other account that has it, and gives what was stored for it. */
async function claimEndpoint(trx: Db, actor: Actor, device: NewDevice): Promise<Selectable<DeviceRow> | undefined> {
  const known = await deviceAt(trx, device.endpoint);
  if (!known || (known.account === actor.account && !isForeign(known, actor))) return known;

  // An endpoint shows in proxies' and push services' logs. The auth secret is known only to the browser and to us.
  if (!sameSecret(known.auth, device.auth)) {
    const detail = "Another account has this endpoint, with other keys. Unsubscribe in the browser and subscribe anew.";
    throw new Problem(409, "device-taken", detail);
  }
  // A browser that changes hands gets a new id, so that no push queued for its last owner reaches it.
  if (known.account !== actor.account) await trx.deleteFrom("devices").where("id", "=", known.id).execute();
  return known;
}

function deviceAt(trx: Db, endpoint: string): Promise<Selectable<DeviceRow> | undefined> {
  return trx.selectFrom("devices").selectAll().where("endpoint", "=", endpoint).executeTakeFirst();
}

type DeviceColumns = Pick<
  Selectable<DeviceRow>,
  "endpoint" | "p256dh" | "auth" | "vapid_public_key" | "encoding" | "label"
> & { seen_at: RawBuilder<Date> };

function columnsOf(
  device: NewDevice,
  known: Selectable<DeviceRow> | undefined,
  { currentKey }: RegistrationRules,
): DeviceColumns {
  return {
    endpoint: device.endpoint,
    p256dh: device.p256dh,
    auth: device.auth,
    // An endpoint is bound to its key for life, so one that returns after a rotation is still under the old key.
    vapid_public_key: device.vapidPublicKey ?? known?.vapid_public_key ?? currentKey,
    encoding: device.encoding ?? known?.encoding ?? "aes128gcm",
    label: device.label ?? known?.label ?? null,
    seen_at: sql<Date>`clock_timestamp()`,
  };
}

function sameSecret(one: string, other: string): boolean {
  return timingSafeEqual(hash("sha256", one, "buffer"), hash("sha256", other, "buffer"));
}
