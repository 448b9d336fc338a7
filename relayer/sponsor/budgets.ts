import { sql } from "kysely";
import { formatEther, getAddress } from "viem";
import type { SponsorSettings } from "../config/sponsor.ts";
import type { Db } from "../db/database.ts";
import { budgetStart, lockBudget, spentSince } from "../outbox/outbox.ts";
import { Problem } from "../support/problem.ts";
import type { SponsoredCall } from "./tables.ts";

export const PURPOSE = "sponsor";

/** Until `trx` ends, no other process accepts or batches a call on this chain. */
export async function lockChain(trx: Db, chainId: number): Promise<void> {
  await lockBudget(trx, { chainId, purpose: PURPOSE });
}

/** Throws unless all three budgets have room for the most that the call may cost. Needs {@link lockChain}. */
export async function checkBudgets(
  trx: Db,
  settings: SponsorSettings,
  { chain_id, signer, channel, cost }: Pick<SponsoredCall, "chain_id" | "signer" | "channel" | "cost">,
): Promise<void> {
  const since = budgetStart();
  const sums = await trx
    .selectFrom("sponsored_calls")
    .select([
      sql<string>`coalesce(sum(cost) filter (where signer = ${signer}), 0)`.as("signer"),
      sql<string>`coalesce(sum(cost) filter (where channel = ${channel}), 0)`.as("channel"),
      sql<string>`coalesce(sum(cost) filter (where status = 'queued'), 0)`.as("unbatched"),
    ])
    .where("chain_id", "=", chain_id)
    .where(sql<boolean>`(changed_at >= ${since} or status in ('queued', 'sent'))`)
    .executeTakeFirstOrThrow();
  const batched = await spentSince(trx, { chainId: chain_id, purpose: PURPOSE, since });

  const budgets = [
    { whose: `the account ${getAddress(signer)}`, spent: BigInt(sums.signer), limit: settings.accountDailyBudget },
    { whose: `the channel ${getAddress(channel)}`, spent: BigInt(sums.channel), limit: settings.channelDailyBudget },
    { whose: "all calls", spent: batched + BigInt(sums.unbatched), limit: settings.dailyBudget },
  ];
  const short = budgets.find(({ spent, limit }) => spent + BigInt(cost) > limit(chain_id));
  if (!short) return;
  throw budgetSpent(
    `The daily budget of ${formatEther(short.limit(chain_id))} for ${short.whose} on chain ${chain_id} ` +
      `has no room for a call that may cost ${formatEther(BigInt(cost))}.`,
  );
}

export function budgetSpent(why: string): Problem {
  return new Problem(429, "sponsor-budget-spent", `${why} Try later, or do it off chain or with your own gas.`);
}
