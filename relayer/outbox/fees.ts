import { maxInt256 } from "viem";

export interface Fees {
  maxFeePerGas: bigint;
  maxPriorityFeePerGas: bigint;
}

export interface Market {
  baseFee: bigint;
  tip: bigint;
}

const min = (a: bigint, b: bigint) => (a < b ? a : b);
const max = (a: bigint, b: bigint) => (a > b ? a : b);

/** Twice the base fee outlasts five full blocks in a row (EIP-1559). What is not needed is not paid. */
export function openingFees({ baseFee, tip }: Market, ceiling = maxInt256): Fees {
  const maxFeePerGas = min(2n * baseFee + tip, ceiling);
  return { maxFeePerGas, maxPriorityFeePerGas: min(tip, maxFeePerGas) };
}

/** Nothing if the ceiling leaves no room: nodes take a replacement only if both fees are a tenth higher. */
export function raisedFees(old: Fees, market: Market, ceiling: bigint): Fees | undefined {
  const raised = (fee: bigint) => fee + fee / 10n + 1n;
  if (raised(old.maxFeePerGas) > ceiling) return undefined;
  const wanted = openingFees(market, ceiling);
  return {
    maxFeePerGas: max(raised(old.maxFeePerGas), wanted.maxFeePerGas),
    maxPriorityFeePerGas: max(raised(old.maxPriorityFeePerGas), wanted.maxPriorityFeePerGas),
  };
}

export function isBelowMarket(fees: Fees, { baseFee, tip }: Market): boolean {
  return fees.maxFeePerGas < baseFee + tip || fees.maxPriorityFeePerGas < tip;
}
