import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import { controlledFrom, type Standing } from "./standing.ts";
import type { AliasEvent } from "./tables.ts";

// An alias is an address on another chain that sends for a channel. It takes two claims, and either side can withdraw
// its own: the channel names the alias with its chain, and the alias, on that chain, names the channel.

/** An address on one chain. */
export interface Placed {
  chainId: number;
  address: Account;
}

/** Every claim made by or about these addresses, each chain's in its own order. */
export function aliasEventsOf(db: Db, addresses: Account[]): Promise<AliasEvent[]> {
  return db
    .selectFrom("alias_events")
    .selectAll()
    .where(sql<boolean>`claimant = any(${addresses}::text[]) or claimed = any(${addresses}::text[])`)
    .orderBy("seq")
    .execute();
}

/** The claims that still stand after these events, oldest first. */
export function standingClaims(events: AliasEvent[]): AliasEvent[] {
  const byPair = new Map<string, AliasEvent[]>();
  for (const event of events) {
    const pair = `${event.chain_id} ${event.claimant} ${event.claimed}`;
    // Withdrawing a bare address withdraws it on every chain.
    const replaced = (claim: AliasEvent): boolean =>
      claim.claimed_chain_id === event.claimed_chain_id || (!event.added && event.claimed_chain_id === null);
    const kept = (byPair.get(pair) ?? []).filter((claim) => !replaced(claim));
    byPair.set(pair, event.added ? [...kept, event] : kept);
  }
  return [...byPair.values()].flat().sort((a, b) => a.seq - b.seq);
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
