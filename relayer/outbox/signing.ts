import { keccak256, type LocalAccount, parseTransaction } from "viem";
import type { Fees } from "./fees.ts";
import type { Transaction } from "./ledger.ts";
import type { Attempt } from "./tables.ts";

/** What is signed, apart from the nonce and the fees. */
export interface Payload extends Pick<Transaction, "recipient" | "data"> {
  value: bigint;
  gas: bigint;
  cancels: boolean;
}

export function payloadOf({ recipient, data, value, gas }: Transaction): Payload {
  return { recipient, data, value: BigInt(value), gas: BigInt(gas), cancels: false };
}

/** The highest `maxFeePerGas` that keeps a payload within its transaction's `maxCost`. */
export function feeCeiling({ max_cost }: Transaction, { value, gas }: Payload): bigint {
  return (BigInt(max_cost) - value) / gas;
}

/** What the account must hold before a node takes it. */
export function upfrontCost({ value, gas }: Payload, { maxFeePerGas }: Fees): bigint {
  return gas * maxFeePerGas + value;
}

export async function signAttempt(
  account: LocalAccount,
  terms: { chainId: number; nonce: number; payload: Payload; fees: Fees },
): Promise<Attempt> {
  const { chainId, nonce, payload, fees } = terms;
  const { recipient: to, data, value, gas, cancels } = payload;
  const signed = await account.signTransaction({ type: "eip1559", chainId, nonce, to, data, value, gas, ...fees });
  return { hash: keccak256(signed), signed, cancels };
}

export function readAttempt({ signed, cancels }: Attempt): { payload: Payload; fees: Fees } {
  const {
    to,
    data = "0x",
    value = 0n,
    gas = 0n,
    maxFeePerGas = 0n,
    maxPriorityFeePerGas = 0n,
  } = parseTransaction(signed);
  return {
    payload: { recipient: to ?? "0x", data, value, gas, cancels },
    fees: { maxFeePerGas, maxPriorityFeePerGas },
  };
}
