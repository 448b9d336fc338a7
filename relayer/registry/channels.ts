import { type RawBuilder, sql } from "kysely";
import { getAddress, type Hex, zeroAddress } from "viem";
import type { Account } from "../../sdk/address.ts";
import type { Channel } from "../../sdk/api-types.ts";
import { readChannelProfile } from "../../sdk/channel-profile.ts";
import { FormatError } from "../../sdk/format-error.ts";
import { decodeIdentity } from "../../sdk/identity.ts";
import type { Limits } from "../config.ts";
import type { Db } from "../db/database.ts";
import { json, rows } from "../db/rows.ts";
import { now, toIsoTime } from "../time.ts";
import { channelZeroStanding, holds, type Mark, standingAfter, stateAt } from "./standing.ts";
import type { ChannelEvent, ChannelRow } from "./tables.ts";

export type ChannelHistory = Omit<ChannelEvent, "identity">[];

/** The events of each of these channels, oldest first. */
export async function channelHistories(db: Db, channels: Account[]): Promise<Map<Account, ChannelHistory>> {
  const events = await db
    .selectFrom("channel_events")
    .select(["channel", "at", "chain_id", "seq", "change"])
    .where(sql<boolean>`channel = any(${channels}::text[])`)
    .orderBy("seq")
    .execute();
  return Map.groupBy(events, ({ channel }) => channel);
}

/** Works out these channels' rows again from their events. */
export async function refreshChannels(trx: Db, channels: Account[], limits: Limits): Promise<void> {
  const histories = await channelHistories(trx, channels);
  const identities = await sql<{ channel: Account; identity: Hex }>`
    select distinct on (channel) channel, identity from channel_events
    where channel = any(${channels}::text[]) and identity is not null
    order by channel, seq desc`.execute(trx);

  const current = identities.rows.flatMap(({ channel, identity }): ChannelRow[] => {
    const standing = standingAfter((histories.get(channel) ?? []).map(({ change }) => change));
    return standing ? [{ address: channel, standing, ...profileOf(identity, limits) }] : [];
  });
  await sql`delete from channels where address = any(${channels}::text[])`.execute(trx);
  await sql`insert into channels select * from ${rows("channels", current)}`.execute(trx);
}

// A channel with an unreadable identity has paid like any other, so it still sends. It only has no name.
function profileOf(identity: Hex, limits: Limits): Pick<ChannelRow, "profile" | "profile_error"> {
  try {
    const decoded = decodeIdentity(identity, { maxBytes: limits.identityBytes });
    if ("cid" in decoded) throw new FormatError("This relayer does not read identities on IPFS.");
    return { profile: readChannelProfile(decoded.document), profile_error: null };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return { profile: { name: "" }, profile_error: error.message };
  }
}

export async function ensureChannelZero(db: Db, hubChainId: number): Promise<void> {
  const profile = { name: "Belfry", info: "Announcements from the admin of this deployment." };
  await sql`
    insert into channels (address, standing, profile)
    values (${zeroAddress}, ${json(channelZeroStanding(hubChainId))}, ${json(profile)})
    on conflict do nothing`.execute(db);
}

export async function findChannel(db: Db, address: Account): Promise<Channel | undefined> {
  return (await selectChannels(db, sql`where c.address = ${address}`))[0];
}

async function selectChannels(db: Db, clauses: RawBuilder<unknown>): Promise<Channel[]> {
  const { rows } = await sql<ChannelRow & { verifiers_mark: Mark | null }>`
    select c.*, verifier.standing->'mark' as verifiers_mark
    from channels c left join channels verifier on verifier.address = c.standing->'mark'->>'verifier'
    ${clauses}`.execute(db);

  return rows.map(({ address, standing, profile, profile_error, verifiers_mark }) => ({
    address: getAddress(address),
    state: stateAt(standing, now()),
    ...profile,
    profileError: profile_error ?? undefined,
    verified: standing.mark && holds(standing.mark, verifiers_mark) ? standing.mark.level : null,
    homeChainId: standing.homeChainId,
    expiresAt: standing.expiresAt > 0 ? toIsoTime(standing.expiresAt) : undefined,
  }));
}
