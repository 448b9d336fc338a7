import type { LogEntry } from "../../../sdk/index.ts";
import { chainName, type Session } from "../../session/session.ts";
import { counted, shortHex } from "../../ui/format.ts";

export const SOURCES: Record<LogEntry["source"]["kind"], string> = {
  wallet: "Wallet",
  "api-key": "API key",
  trigger: "Trigger",
  chain: "Transaction",
};

/** Which trigger, key, wallet or chain it came from, if that is known. */
export function senderOf({ source, chainId }: LogEntry, { address, relayer }: Session): string | undefined {
  if (source.account === address) return "You";
  return (
    source.name ?? (source.account && shortHex(source.account)) ?? (chainId ? chainName(relayer, chainId) : undefined)
  );
}

export function titleOf({ title, body, type }: LogEntry): string {
  return title || body || (type ? "No title" : "Content not available");
}

export function audienceOf({ type, recipients, status }: LogEntry): string {
  if (type === "broadcast") return "All subscribers";
  if (!type) return "Unknown";
  return status === "withdrawn" ? "Specific accounts" : counted(recipients, "account");
}

/** Its figures are about to change. */
export function isMoving({ status, outcome, estimated }: LogEntry): boolean {
  return status === "accepted" && (outcome === "sending" || estimated === true);
}
