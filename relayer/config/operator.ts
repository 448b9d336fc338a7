import { z } from "zod";
import type { Account } from "../../sdk/address.ts";
import { place } from "./channels.ts";
import { privateKey } from "./money.ts";

export const operatorSettings = z.strictObject({
  /** Who triggers send as, for a channel that is not in `channels`. By default `BELFRY_OPERATOR_PRIVATE_KEY`. */
  privateKey: privateKey.optional(),
  /** Who may see the relayer's status. A contract wallet is written with its chain: `eip155:<chain id>:0x…`. */
  accounts: z.array(place, { error: 'Must be a list, such as ["0x…"]' }).default([]),
});

/** A key is the same on every chain. A contract wallet counts only on the chain that the config names for it. */
export function namesOperator(
  { accounts }: z.output<typeof operatorSettings>,
  { account, wallet_chain_id: walletChainId }: { account: Account; wallet_chain_id: number | null },
): boolean {
  return accounts.some(({ address, chainId }) => address === account && (walletChainId ?? chainId) === chainId);
}
