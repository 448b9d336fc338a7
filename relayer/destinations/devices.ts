import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { DeviceInfo } from "../../sdk/api-types.ts";
import type { Config } from "../config/config.ts";
import type { Db } from "../db/database.ts";
import type { Actor } from "../registry/membership.ts";
import type { PushDevice } from "../transports/webpush/client.ts";
import { pushServiceOf } from "../transports/webpush/endpoint.ts";
import type { Browser } from "../transports/webpush/index.ts";
import { WORKER_SCOPE } from "../transports/webpush/payload.ts";
import { refuseIfForeign, WEB_PUSH } from "./destinations.ts";
import type { Destination, DeviceRow } from "./tables.ts";

/** A destination that is a browser. */
export type Device = Destination & PushDevice & Pick<DeviceRow, "home"> & { shared: boolean };

/** The columns of a {@link Device}, and so of any {@link Destination}, from `destinations d`. */
export const DEVICE_COLUMNS = sql`
  d.id, d.account, d.transport, d.endpoint, d.rules, d.shared, d.p256dh, d.auth, d.encoding, d.home,
  d.vapid_public_key as "vapidPublicKey"`;

/** The page that a device's pushes with no link open, if that is not the relayer's web app. */
export function homeOf(
  { signIn, cors }: Pick<Config, "signIn" | "cors">,
  { home }: Pick<Browser, "home">,
): string | undefined {
  if (home !== WORKER_SCOPE) return home ?? undefined;
  // Where no other site can register a device, one from an unknown site is from the web app.
  return signIn.readerDomains.length + signIn.domains.length + cors.origins.length > 0 ? home : undefined;
}

export function isDevice(destination: Destination): destination is Device {
  return destination.transport === WEB_PUSH;
}

/** The vendor of a browser's push service, or another destination's transport. A channel or a log may be told this. */
export function serviceNameOf({ transport, endpoint }: Pick<Destination, "transport" | "endpoint">): string {
  return transport === WEB_PUSH ? pushServiceOf(endpoint) : transport;
}

/** What an account may see of its devices: no endpoint and no key. */
export async function listDevices(db: Db, account: Account): Promise<DeviceInfo[]> {
  const devices = await db
    .selectFrom("devices")
    .select(["id", "endpoint", "label", "seen_at"])
    .where("account", "=", account)
    .orderBy("seen_at", "desc")
    .execute();
  return devices.map(({ id, endpoint, label, seen_at }) => ({
    id,
    service: new URL(endpoint).host,
    label: label ?? undefined,
    seenAt: seen_at.toISOString(),
  }));
}

export async function findDevice(db: Db, account: Account, id: string): Promise<Device | undefined> {
  const { rows } = await sql<Device>`
    select ${DEVICE_COLUMNS} from devices d where d.id = ${id} and d.account = ${account}`.execute(db);
  return rows[0];
}

/** False if the account has no such device. */
export function removeDevice(db: Db, actor: Actor, id: string): Promise<boolean> {
  return db.transaction().execute(async (trx) => {
    const removed = await trx
      .deleteFrom("devices")
      .where((row) => row.and({ id, account: actor.account }))
      .returning("wallet_chain_id")
      .executeTakeFirst();
    if (removed) refuseIfForeign(removed, actor);
    return removed !== undefined;
  });
}
