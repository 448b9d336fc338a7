import { sql } from "kysely";
import { type Hex, zeroAddress } from "viem";
import type { Account } from "../../sdk/address.ts";
import { readChannelProfile } from "../../sdk/channel-profile.ts";
import type { Limits } from "../config/config.ts";
import type { Db } from "../db/database.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { json, rows } from "../db/rows.ts";
import { type Found, orRefusal, readIdentity, requireDocuments } from "../documents/identities.ts";
import { channelZeroStanding, standingAfter } from "./standing.ts";
import type { ChannelEvent, ChannelRow } from "./tables.ts";

type ChannelHistory = Omit<ChannelEvent, "identity">[];

/** The events of each of these channels, oldest first. */
export async function channelHistories(db: Db, channels: Account[]): Promise<Map<Account, ChannelHistory>> {
  const events = await db
    .selectFrom("channel_events")
    .select(["channel", "at", "chain_id", "seq", "tolerance", "change"])
    .where(sql<boolean>`channel = any(${channels}::text[])`)
    .orderBy("seq")
    .execute();
  return Map.groupBy(events, ({ channel }) => channel);
}

/** Works out these channels' rows again from their events. */
export async function refreshChannels(trx: HistoryWriter, channels: Account[], limits: Limits): Promise<void> {
  const histories = await channelHistories(trx, channels);
  const identities = await sql<{ channel: Account; identity: Hex }>`
    select distinct on (channel) channel, identity from channel_events
    where channel = any(${channels}::text[]) and identity is not null
    order by channel, seq desc`.execute(trx);

  const read = new Map(identities.rows.map(({ channel, identity }) => [channel, readIdentity(identity, limits)]));
  const documents = await requireDocuments(
    trx,
    [...read.values()].flatMap((identity) => ("cid" in identity ? [identity.cid] : [])),
  );

  const current = [...read].flatMap(([address, identity]): ChannelRow[] => {
    const standing = standingAfter((histories.get(address) ?? []).map(({ change }) => change));
    const cid = "cid" in identity ? identity.cid : null;
    const found = "cid" in identity ? documents.get(identity.cid) : identity;
    const profile = profileOf(found ?? { refusal: `Its identity, ${cid}, has not been found on IPFS yet.` });
    return standing ? [{ address, standing, cid, ...profile }] : [];
  });
  await sql`delete from channels where address = any(${channels}::text[])`.execute(trx);
  await sql`insert into channels select * from ${rows("channels", current)}`.execute(trx);
}

export async function channelsDescribedBy(db: Db, cids: string[]): Promise<Account[]> {
  const found = await sql<{ address: Account }>`select address from channels where cid = any(${cids}::text[])`.execute(
    db,
  );
  return found.rows.map(({ address }) => address);
}

// A channel with an unreadable identity has paid like any other, so it still sends. It only has no name.
function profileOf(found: Found): Pick<ChannelRow, "profile" | "profile_error"> {
  const read = "document" in found ? orRefusal(() => ({ profile: readChannelProfile(found.document) })) : found;
  return "profile" in read ? { ...read, profile_error: null } : { profile: { name: "" }, profile_error: read.refusal };
}

export async function ensureChannelZero(db: Db, hubChainId: number): Promise<void> {
  const profile = { name: "Belfry", info: "Announcements from the admin of this deployment." };
  await sql`
    insert into channels (address, standing, profile)
    values (${zeroAddress}, ${json(channelZeroStanding(hubChainId))}, ${json(profile)})
    on conflict do nothing`.execute(db);
}
