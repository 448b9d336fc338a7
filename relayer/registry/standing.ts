import type { ChannelState } from "../../sdk/api-types.ts";

/** What Core says about a channel at one moment. */
export interface Standing {
  state: Exclude<ChannelState, "expired">;
  homeChainId: number;
  /** A key controls its address on every chain, and a contract only where it lives. */
  createdByKey: boolean;
  /** Unix seconds, or 0 for never. */
  expiresAt: number;
}

export type ChannelChange = ({ kind: "created" } & Omit<Standing, "state">) | { kind: "described" };

/** The standing after a channel's changes, oldest first. Nothing if there is no such channel. */
export function standingAfter(changes: ChannelChange[]): Standing | undefined {
  let standing: Standing | undefined;
  for (const change of changes) {
    if (change.kind === "created") {
      const { homeChainId, createdByKey, expiresAt } = change;
      standing = { state: "active", homeChainId, createdByKey, expiresAt };
    }
  }
  return standing;
}

/** Expiry logs no event, so the state depends on when it is asked for. */
export function stateAt(standing: Standing, at: number): ChannelState {
  return standing.state === "active" && standing.expiresAt > 0 && standing.expiresAt <= at ? "expired" : standing.state;
}

/** Channel zero is the protocol's own. Nobody creates it, and only the admin of a Comm can send as it. */
export function channelZeroStanding(hubChainId: number): Standing {
  return { state: "active", homeChainId: hubChainId, createdByKey: true, expiresAt: 0 };
}
