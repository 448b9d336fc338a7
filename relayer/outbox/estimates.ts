import type { Address, Hex, PublicClient } from "viem";

// What whoever queues a transaction must know first: whether it would run, and the most that it may cost.

/**
 * Has the node try a call, and gives the gas to send it with. Throws if it would fail. The margin of a quarter covers
 * what another transaction may change before this one is mined.
 */
export async function rehearse(
  client: PublicClient,
  account: Address,
  { to, data, value }: { to: Address; data: Hex; value?: bigint },
): Promise<bigint> {
  return ((await client.estimateGas({ account, to, data, value })) * 5n) / 4n;
}

/** The most wei to allow for each unit of gas: twice today's fee, which leaves the transactor room to raise it. */
export async function highestGasPrice(client: PublicClient): Promise<bigint> {
  const { maxFeePerGas } = await client.estimateFeesPerGas();
  // A chain with free gas still needs a price, or budgets would limit nothing.
  return 2n * (maxFeePerGas || 1n);
}
