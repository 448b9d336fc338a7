import { hash } from "node:crypto";
import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { ChannelProfile } from "../../sdk/channel-profile.ts";
import type { Db } from "../db/database.ts";

/** A push is too small for an inline icon, and a browser cannot load one from IPFS, so the relayer serves those. */
export function pushIconOf({ icon = "" }: ChannelProfile): string | null {
  if (/^(data|ipfs):/i.test(icon)) return hash("sha256", icon).slice(0, 16);
  return /^https:/i.test(icon) ? icon : null;
}

/** The version of a channel's icon, if the relayer serves it. */
export async function servedIconVersion(db: Db, channel: Account): Promise<string | undefined> {
  const { rows } = await sql<{ push_icon: string }>`
    select push_icon from channels
    where address = ${channel} and push_icon not like '%:%' and standing->>'state' <> 'blocked'`.execute(db);
  return rows[0]?.push_icon;
}

/** The `data:` or `ipfs:` URL of that version, while the channel has it. */
export async function iconSource(db: Db, channel: Account, version: string): Promise<string | undefined> {
  const { rows } = await sql<{ icon: string }>`
    select profile->>'icon' as icon from channels where address = ${channel} and push_icon = ${version}`.execute(db);
  return rows[0]?.icon;
}
