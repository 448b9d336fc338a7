import type { RelayerInfo } from "../../sdk/index.ts";
import type { Wallet } from "./wallets.ts";

/** Places in the standard test mnemonic. The devnet funds these accounts and never sends from them. */
const ADDRESS_INDEXES = [17, 18, 19];

/** Wallets that need no set-up, offered only by a relayer in dev mode. Their keys are public. */
export function testAccounts({ dev, chains }: RelayerInfo): Wallet[] {
  if (!dev) return [];
  return ADDRESS_INDEXES.map((addressIndex, place) => ({
    id: `test-account-${place + 1}`,
    name: `Test account ${place + 1}`,
    open: async () => (await import("./test-wallet.ts")).openTestWallet(addressIndex, chains),
  }));
}
