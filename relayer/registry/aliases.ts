import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import { prepared, textList } from "../db/prepared.ts";
import { controlledFrom, type Standing } from "./standing.ts";
import type { AliasEvent } from "./tables.ts";

// An alias is an address on another chain that sends for a channel. It takes two claims, and either side can withdraw
// its own: the channel names the alias with its chain, and the alias, on that chain, names the channel.

/** An address on one chain. */
export interface Placed {
  chainId: number;
  address: Account;
}

/** The claims that these addresses made, and those that the addresses they named made back, in each chain's order. */
export async function aliasEventsOf(db: Db, addresses: Account[]): Promise<AliasEvent[]> {
  // Anybody can name any address, so a claim that was never answered is not loaded for its target.
  const { rows } = await sql<AliasEvent>`
    ${prepared} with own as (select * from alias_events where claimant = any(${textList(addresses)}))
    table own
    union
    select * from alias_events where (claimant, claimed) in (select claimed, claimant from own)
    order by seq`.execute(db);
  return rows;
}

/** Those of these claims whose other side has ever made one back, either among them or among the stored ones. */
export async function answeredClaims(db: Db, claims: AliasEvent[]): Promise<AliasEvent[]> {
  if (claims.length === 0) return claims;
  const { rows } = await sql<Pick<AliasEvent, "claimant" | "claimed">>`
    select claimant, claimed from alias_events where (claimant, claimed) in (
      select * from unnest(${claims.map(({ claimed }) => claimed)}::text[], ${claims.map(({ claimant }) => claimant)}::text[])
    )`.execute(db);
  const made = new Set([...claims, ...rows].map(({ claimant, claimed }) => `${claimant} ${claimed}`));
  return claims.filter(({ claimant, claimed }) => made.has(`${claimed} ${claimant}`));
}

/** The claims that still stand after these events, oldest first. */
export function standingClaims(events: AliasEvent[]): AliasEvent[] {
  const byPair = new Map<string, Map<number | null, AliasEvent>>();
  for (const event of events) {
    const pair = `${event.chain_id} ${event.claimant} ${event.claimed}`;
    const byChain = byPair.get(pair) ?? new Map<number | null, AliasEvent>();
    byPair.set(pair, byChain);
    if (event.added) byChain.set(event.claimed_chain_id, event);
    // Withdrawing a bare address withdraws it on every chain.
    else if (event.claimed_chain_id === null) byChain.clear();
    else byChain.delete(event.claimed_chain_id);
  }
  return [...byPair.values()].flatMap((byChain) => [...byChain.values()]).sort((a, b) => a.seq - b.seq);
}

/** The channel that an address is a confirmed alias of. If there are several, the one that it claimed last. */
export function channelBehind(
  alias: Placed,
  claims: AliasEvent[],
  standingOf: (channel: Account) => Standing | undefined,
): Account | undefined {
  const namers = claims.filter(({ claimant, chain_id, claimed, claimed_chain_id }) => {
    if (claimed !== alias.address || claimed_chain_id !== alias.chainId) return false;
    const standing = standingOf(claimant);
    return standing !== undefined && controlledFrom(standing, chain_id);
  });
  const confirmed = new Set(namers.map(({ claimant }) => claimant));
  return claims.findLast(
    ({ claimant, chain_id, claimed }) =>
      claimant === alias.address && chain_id === alias.chainId && confirmed.has(claimed),
  )?.claimed;
}
