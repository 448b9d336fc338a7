import { sql } from "kysely";
import { type Hex, zeroAddress } from "viem";
import type { Account } from "../../sdk/address.ts";
import { readChannelProfile } from "../../sdk/channel-profile.ts";
import type { Limits } from "../config/config.ts";
import type { Db } from "../db/database.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { json, rows } from "../db/rows.ts";
import { type Found, orRefusal, readIdentity, requireDocuments } from "../documents/identities.ts";
import { OFF_CHAIN } from "../support/position.ts";
import { pushIconOf } from "./icons.ts";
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
  const standings = new Map(
    [...histories].map(([address, history]) => [address, standingAfter(history.map(({ change }) => change))]),
  );
  const configured = channels.filter((address) => standings.get(address)?.configured);
  const onCore = channels.filter((address) => !standings.get(address)?.configured);
  const current = [...(await configuredIdentities(trx, configured)), ...(await identitiesSinceMark(trx, onCore))];
  const identities = current.map(({ channel, identity }) => ({
    channel,
    read: readIdentity(identity, limits),
  }));
  const documents = await requireDocuments(
    trx,
    identities.flatMap(({ read }) => ("cid" in read ? [read.cid] : [])),
  );
  const described = identities.map(({ channel, read }) => {
    const found = "cid" in read ? documents.get(read.cid) : read;
    const cid = "cid" in read ? read.cid : null;
    return {
      channel,
      cid,
      ...profileOf(found ?? { refusal: `Its identity, ${cid}, has not been found on IPFS yet.` }),
    };
  });

  const refreshed = [...Map.groupBy(described, ({ channel }) => channel)].flatMap(([address, all]): ChannelRow[] => {
    const standing = standings.get(address);
    const [latest, ...earlier] = all;
    if (!standing || !latest) return [];
    const { cid, profile, profile_error } = latest;
    const renamed = earlier.some((old) => old.profile.name !== profile.name);
    const earlier_cids = earlier.flatMap((old) => old.cid ?? []);
    return [{ address, standing, cid, profile, profile_error, push_icon: pushIconOf(profile), renamed, earlier_cids }];
  });
  await sql`delete from channels where address = any(${channels}::text[])`.execute(trx);
  await sql`insert into channels select * from ${rows("channels", refreshed)}`.execute(trx);
}

/** The last profile that the config gave each of these channels. */
export async function configuredIdentities(
  db: Db,
  channels: Account[],
): Promise<{ channel: Account; identity: Hex }[]> {
  if (channels.length === 0) return [];
  const found = await sql<{ channel: Account; identity: Hex }>`
    select distinct on (channel) channel, identity from channel_events
    where channel = any(${channels}::text[]) and chain_id = ${OFF_CHAIN} and identity is not null
    order by channel, seq desc`.execute(db);
  return found.rows;
}

/** Newest first: each channel's identity on Core and, if it has a mark, the earlier ones back to the one that was verified. */
async function identitiesSinceMark(db: Db, channels: Account[]): Promise<{ channel: Account; identity: Hex }[]> {
  const found = await sql<{ channel: Account; identity: Hex }>`
    select channel, identity from (
      select channel, identity, seq, lead(seq) over (partition by channel order by seq) as replaced_at
      from channel_events where channel = any(${channels}::text[]) and chain_id <> ${OFF_CHAIN} and identity is not null
    ) described
    where replaced_at is null or replaced_at > (
      select case when change->'mark' is not null then seq end from channel_events
      where channel = described.channel and change->>'kind' = 'verified' order by seq desc limit 1
    ) order by seq desc`.execute(db);
  return found.rows;
}

export async function channelsDescribedBy(db: Db, cids: string[]): Promise<Account[]> {
  const found = await sql<{ address: Account }>`
    select address from channels where cid = any(${cids}::text[]) or earlier_cids && ${cids}::text[]`.execute(db);
  return found.rows.map(({ address }) => address);
}

/** Verified channels whose rows were written before names were compared. */
export async function channelsToCompare(db: Db): Promise<Account[]> {
  const found = await db.selectFrom("channels").select("address").where("renamed", "is", null).execute();
  return found.map(({ address }) => address);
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
