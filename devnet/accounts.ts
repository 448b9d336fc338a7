import { pbkdf2Sync } from "node:crypto";
import { type Hex, toHex } from "viem";
import { HDKey, type PrivateKeyAccount, privateKeyToAccount } from "viem/accounts";

/** The mnemonic of Hardhat and Foundry. Its keys are public, so they must never hold anything of value. */
export const MNEMONIC = "test test test test test test test test test test test junk";

export type DevAccount = PrivateKeyAccount & { privateKey: Hex };

// viem's `mnemonicToAccount` would repeat this slow BIP-39 step, in JavaScript, for each of the twenty accounts.
const parent = HDKey.fromMasterSeed(pbkdf2Sync(MNEMONIC, "mnemonic", 2048, 64, "sha512")).derive("m/44'/60'/0'/0");

function derive(index: number): DevAccount {
  const { privateKey } = parent.deriveChild(index);
  if (!privateKey) throw new Error(`The test mnemonic has no private key at index ${index}.`);
  return { ...privateKeyToAccount(toHex(privateKey)), privateKey: toHex(privateKey) };
}

/** Accounts 0 to 9. Each role has its own, so that none competes with another for a nonce. */
export const roles = {
  owner: derive(0),
  admin: derive(1),
  governance: derive(2),
  sponsor: derive(3),
  bridge: derive(4),
  guardian: derive(5),
  faucet: derive(6),
  demoChannel: derive(7),
  demoDeveloper: derive(8),
  demoSubscriber: derive(9),
};

/** Accounts 10 to 19, which the devnet funds and never sends from. */
export const users = Array.from({ length: 10 }, (_, index) => derive(10 + index));

export const accounts = [...Object.values(roles), ...users];
