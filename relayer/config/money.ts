import { type Hex, parseEther } from "viem";
import { type PrivateKeyAccount, privateKeyToAccount } from "viem/accounts";
import { z } from "zod";
import { parsedBy } from "../support/parsed-by.ts";

// The parts of a config that let a relayer spend money.

/** Reads an account's private key, with or without `0x`. The error never repeats it. */
export function parsePrivateKey(text: string): PrivateKeyAccount {
  const digits = text.trim().replace(/^0x/i, "");
  try {
    if (/^[0-9a-f]{64}$/i.test(digits)) return privateKeyToAccount(`0x${digits}` as Hex);
  } catch {
    throw new Error("The private key is outside the range of secp256k1.");
  }
  const fault = /^[0-9a-f]*$/i.test(digits) ? digits.length : "other characters";
  throw new Error(`A private key is 64 hex digits, and this one has ${fault}.`);
}

export const privateKey = parsedBy(parsePrivateKey);

/** Whole coins or tokens, such as `"0.05"`, read into their smallest unit. */
export const coins = z
  .union([z.string(), z.number()], { error: 'Must be an amount such as "0.05"' })
  .transform(String)
  .pipe(z.string().regex(/^\d+(\.\d{1,18})?$/, 'Must be an amount such as "0.05"'))
  .transform((text) => parseEther(text));

/** One amount of native coin for each chain alike, or one by chain id. A chain that is left out gets nothing. */
export const coinsPerChain = z
  .union([coins, z.record(z.string().regex(/^[1-9]\d*$/), coins)], {
    error: 'Must be an amount such as "0.05", or one for each chain id',
  })
  .transform((amounts) => (chainId: number) => (typeof amounts === "bigint" ? amounts : (amounts[chainId] ?? 0n)));
