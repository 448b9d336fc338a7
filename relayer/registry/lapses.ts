import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import { aliasEventsOf, type Placed } from "./aliases.ts";
import { channelHistories } from "./channels.ts";
import { controlledFrom } from "./standing.ts";

/**
 * The times of the events that can have ended an alias's right to send for a channel. The list only grows, and its
 * length does not depend on how two chains' clocks compare.
 */
export async function lapsesOf(db: Db, channel: Account, { chainId, address }: Placed): Promise<number[]> {
  const events = await aliasEventsOf(db, [address]);
  const own = events.filter(({ claimant, chain_id }) => claimant === address && chain_id === chainId);
  const naming = events.filter(
    ({ claimed, claimed_chain_id: named, added }) => claimed === address && (named === chainId || !(named || added)),
  );
  const withdrawals = [
    ...own.filter(({ claimed }) => claimed === channel),
    ...naming.filter(({ claimant }) => claimant === channel),
  ].filter(({ added }) => !added);

  // An alias speaks for the channel that it claimed last, once that one has named it, and before any for its own.
  const first = own.findIndex(({ claimed }) => claimed === channel);
  const laterClaims = own.slice(first + 1).filter(({ claimed, added }) => added && claimed !== channel);
  const claimedLater = new Set(laterClaims.map(({ claimed }) => claimed));
  const answers = naming.filter(({ claimant, added }) => added && claimedLater.has(claimant));
  const rivals = new Set(answers.map(({ claimant }) => claimant));
  const creations = ((await channelHistories(db, [address])).get(address) ?? []).filter(
    ({ change }) => change.kind === "created" && controlledFrom({ ...change, state: "active" }, chainId),
  );

  const confirmedClaims = laterClaims.filter(({ claimed }) => rivals.has(claimed));
  return [...withdrawals, ...answers, ...confirmedClaims, ...creations].map(({ at }) => at);
}
