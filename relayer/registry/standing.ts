import type { ChannelState } from "../../sdk/api-types.ts";
import type { ChannelSetting } from "../../sdk/settings.ts";
import { OFF_CHAIN } from "../support/position.ts";

/** What Core says about a channel at one moment. */
export interface Standing {
  state: Exclude<ChannelState, "expired">;
  homeChainId: number;
  /** A key controls its address on every chain, and a contract only where it lives. */
  createdByKey: boolean;
  /** Unix seconds, or 0 for never. */
  expiresAt: number;
  mark?: Mark;
  settings?: ChannelSetting[];
}

/** A verification as it was given. Whether a secondary one still holds depends on its verifier: see {@link holds}. */
export interface Mark {
  level: "primary" | "secondary";
  verifier: string;
  /** Its place in the hub's order. */
  seq: number;
}

export type ChannelChange =
  | ({ kind: "created" } & Omit<Standing, "state" | "mark" | "settings">)
  | { kind: "settings"; settings: ChannelSetting[] }
  | { kind: "verified"; mark?: Mark }
  | { kind: "described" | "deactivated" | "reactivated" | "blocked" | "destroyed" | "key-confirmed" };

/** The standing after a channel's changes, oldest first. Nothing if there is no such channel. */
export function standingAfter(changes: ChannelChange[]): Standing | undefined {
  return changes.reduce(applyChange, undefined);
}

function applyChange(standing: Standing | undefined, change: ChannelChange): Standing | undefined {
  switch (change.kind) {
    case "created": {
      const { homeChainId, createdByKey, expiresAt } = change;
      return { state: "active", homeChainId, createdByKey, expiresAt };
    }
    case "described":
      return standing;
    case "settings":
      return standing && { ...standing, settings: change.settings };
    case "verified": {
      // A primary mark that is given again stays the one that gave its secondary marks.
      const renewed = standing?.mark?.level === "primary" && change.mark?.level === "primary";
      return renewed ? standing : standing && { ...standing, mark: change.mark };
    }
    case "key-confirmed":
      return standing && { ...standing, createdByKey: true };
    case "deactivated":
      return standing && { ...standing, state: "deactivated" };
    case "reactivated":
      return standing && { ...standing, state: "active" };
    case "blocked":
      return standing && { ...standing, state: "blocked", mark: undefined };
    case "destroyed":
      return undefined;
  }
}

/** Whether the channel's address, on this chain, is the channel's owner. Off chain, it has proved that already. */
export function controlledFrom(standing: Standing, chainId: number): boolean {
  return standing.createdByKey || standing.homeChainId === chainId || chainId === OFF_CHAIN;
}

/** Expiry logs no event, so the state depends on when it is asked for. */
export function stateAt(standing: Standing, at: number): ChannelState {
  return standing.state === "active" && standing.expiresAt > 0 && standing.expiresAt <= at ? "expired" : standing.state;
}

/** A secondary mark lasts as long as the primary mark that gave it. One that its verifier got later does not revive it. */
export function holds(mark: Mark, verifiersMark: Mark | null): boolean {
  return mark.level === "primary" || (verifiersMark?.level === "primary" && verifiersMark.seq < mark.seq);
}

/** Channel zero is the protocol's own. Nobody creates it, and only the admin of a Comm can send as it. */
export function channelZeroStanding(hubChainId: number): Standing {
  const mark: Mark = { level: "primary", verifier: "", seq: 0 };
  return { state: "active", homeChainId: hubChainId, createdByKey: true, expiresAt: 0, mark };
}
