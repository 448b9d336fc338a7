/** An address or a hash, cut to its two ends. */
export function shortHex(hex: string): string {
  return `${hex.slice(0, 6)}…${hex.slice(-4)}`;
}

export { counted } from "../../sdk/counted.ts";

/** An error in words for the user. viem's full message lists the whole request, so its short one is taken. */
export function messageOf(error: unknown): string {
  const { shortMessage, message } = (error ?? {}) as { shortMessage?: string; message?: string };
  return shortMessage ?? message ?? String(error);
}
