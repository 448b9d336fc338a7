import { formatEther } from "viem";

const AMOUNT = new Intl.NumberFormat("en", {
  maximumFractionDigits: 4,
  maximumSignificantDigits: 4,
  roundingPriority: "morePrecision",
});

/** An amount in a token's smallest unit, such as `1,250 PUSH`. */
export function tokens(amount: bigint | string, symbol = "PUSH"): string {
  return `${AMOUNT.format(Number(formatEther(BigInt(amount))))} ${symbol}`;
}

/** In the reader's own time zone. */
export function moment(iso: string): string {
  return new Date(iso).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}
