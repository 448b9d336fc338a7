import { formatEther } from "viem";
import type { ChannelSetting } from "../../../sdk/index.ts";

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

/** The same for a table: with no year, unless that is another. */
export function shortMoment(iso: string): string {
  const date = new Date(iso);
  const year = date.getFullYear() === new Date().getFullYear() ? undefined : "numeric";
  return date.toLocaleString(undefined, { year, month: "short", day: "numeric", hour: "numeric", minute: "2-digit" });
}

export function figure(count: number): string {
  return count.toLocaleString("en");
}

/** The values that a category lets through, such as `10 or more`. */
export function limitsOf(setting: Exclude<ChannelSetting, { kind: "boolean" }>): string {
  return setting.kind === "slider" ? `${setting.value} or more` : `${setting.low} to ${setting.high}`;
}
