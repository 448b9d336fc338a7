import { hash, timingSafeEqual } from "node:crypto";
import { type RawBuilder, type Selectable, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { SignInRow } from "../accounts/tables.ts";
import type { Db } from "../db/database.ts";
import { json } from "../db/rows.ts";
import type { Actor } from "../registry/membership.ts";
import { Problem } from "../support/problem.ts";
import type { PushDevice } from "../transports/webpush/client.ts";
import { isForeign } from "./destinations.ts";
import type { DeviceRow } from "./tables.ts";

/** A browser's subscription. What it leaves out stays as it is stored for that endpoint. */
export interface NewDevice extends Omit<PushDevice, "vapidPublicKey"> {
  vapidPublicKey?: string;
  label?: string;
  /** Other accounts keep this browser too. */
  shared?: boolean;
  home?: DeviceRow["home"];
}

type Stored = Selectable<DeviceRow>;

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
    await lock(trx, [account], device.endpoint);
    // Held to the end, so that a sign-out cannot miss this device.
    const live = trx.selectFrom("sign_ins").select("account").where("token_hash", "=", token_hash).forShare();
    if (!(await live.executeTakeFirst())) throw new Problem(401, "sign-in-needed", "You signed out. Sign in again.");

    const [known] = await claimEndpoint(trx, [{ account, wallet_chain_id }], device);
    const fields = { ...columnsOf(device, known, rules), sign_in: token_hash, wallet_chain_id, home: device.home };
    const { id } = await trx
      .insertInto("devices")
      .values({ account, ...fields })
      .onConflict((conflict) => conflict.columns(["endpoint", "transport", "account"]).doUpdateSet(fields))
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

/** Moves a browser's devices to the subscription that replaced its old one. Each keeps its id, account, sign-in and rules. */
export function renewDevice(
  db: Db,
  old: { endpoint: string; auth: string },
  device: NewDevice,
  rules: RegistrationRules,
): Promise<string> {
  // One answer for every cause, so that nobody learns which endpoints are registered.
  const unknown = new Problem(404, "device-unknown", "No device has that subscription. Sign in and register anew.");

  return db.transaction().execute(async (trx) => {
    const renewed = (await devicesAt(trx, old.endpoint)).filter(({ auth }) => sameSecret(auth, old.auth));
    if (renewed.length === 0) throw unknown;
    await lock(
      trx,
      renewed.map(({ account }) => account),
      device.endpoint,
    );

    const moving = { ...device, shared: renewed.some(({ shared }) => shared) };
    const known = await claimEndpoint(trx, renewed, moving);
    const ids: string[] = [];
    for (const { id, account, label, rules: chosen } of renewed) {
      // The page may have registered the new subscription before its service worker came to renew the old one.
      const twin = known.find((other) => other.account === account && other.id !== id);
      if (twin) {
        await trx.deleteFrom("devices").where("id", "=", id).execute();
        if (chosen && !twin.rules)
          await trx
            .updateTable("devices")
            .set({ rules: json(chosen) })
            .where("id", "=", twin.id)
            .execute();
        ids.push(twin.id);
        continue;
      }
      const moved = await trx
        .updateTable("devices")
        .set({ ...columnsOf(moving, known[0], rules), label })
        .where((row) => row.and({ id, endpoint: old.endpoint }))
        .returning("id")
        .executeTakeFirst();
      if (moved) ids.push(id);
    }
    if (!ids[0]) throw unknown;
    return ids[0];
  });
}

async function lock(trx: Db, accounts: Account[], endpoint: string): Promise<void> {
  await sql`select pg_advisory_xact_lock(1, hashtext(account)) from unnest(${accounts.toSorted()}::text[]) account`.execute(
    trx,
  );
  await sql`select pg_advisory_xact_lock(2, hashtext(${endpoint}))`.execute(trx);
}

/** Takes an endpoint from the other accounts that have it, or shares it with them. Gives what was stored for it. */
async function claimEndpoint(trx: Db, claimants: Actor[], device: NewDevice): Promise<Stored[]> {
  const known = await devicesAt(trx, device.endpoint);
  const claimantOf = ({ account }: Stored): Actor | undefined => claimants.find((one) => one.account === account);

  // An endpoint shows in proxies' and push services' logs. The auth secret is known only to the browser and to us.
  for (const stored of known) {
    const claimant = claimantOf(stored);
    if ((claimant && !isForeign(stored, claimant)) || sameSecret(stored.auth, device.auth)) continue;
    const detail = "Another account has this endpoint, with other keys. Unsubscribe in the browser and subscribe anew.";
    throw new Problem(409, "device-taken", detail);
  }
  const others = known.filter((stored) => !claimantOf(stored)).map(({ id }) => id);
  if (others.length === 0) return known;
  // A browser that changes hands gets a new id, so that no push queued for its last owner reaches it.
  if (device.shared) await trx.updateTable("devices").set({ shared: true }).where("id", "in", others).execute();
  else await trx.deleteFrom("devices").where("id", "in", others).execute();
  return known;
}

/** The most recently seen first. */
function devicesAt(trx: Db, endpoint: string): Promise<Stored[]> {
  return trx.selectFrom("devices").selectAll().where("endpoint", "=", endpoint).orderBy("seen_at", "desc").execute();
}

type DeviceColumns = Pick<
  Stored,
  "endpoint" | "p256dh" | "auth" | "vapid_public_key" | "encoding" | "label" | "shared"
> & { seen_at: RawBuilder<Date> };

function columnsOf(device: NewDevice, known: Stored | undefined, { currentKey }: RegistrationRules): DeviceColumns {
  return {
    endpoint: device.endpoint,
    p256dh: device.p256dh,
    auth: device.auth,
    // An endpoint is bound to its key for life, so one that returns after a rotation is still under the old key.
    vapid_public_key: device.vapidPublicKey ?? known?.vapid_public_key ?? currentKey,
    encoding: device.encoding ?? known?.encoding ?? "aes128gcm",
    label: device.label ?? known?.label ?? null,
    shared: device.shared ?? false,
    seen_at: sql<Date>`clock_timestamp()`,
  };
}

function sameSecret(one: string, other: string): boolean {
  return timingSafeEqual(hash("sha256", one, "buffer"), hash("sha256", other, "buffer"));
}
