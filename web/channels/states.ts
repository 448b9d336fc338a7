import type { ChannelState } from "../../sdk/index.ts";

/** Why a channel cannot send, in a word and in a sentence. */
export const INACTIVE: Record<Exclude<ChannelState, "active">, { label: string; reason: string }> = {
  deactivated: { label: "Switched off", reason: "Its owner has switched it off." },
  blocked: { label: "Blocked", reason: "It has been blocked." },
  expired: { label: "Ended", reason: "It was made for a limited time, which is over." },
};
