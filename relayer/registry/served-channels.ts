import { getAddress } from "viem";
import { type Account, ZERO_ACCOUNT } from "../../sdk/address.ts";
import type { Config } from "../config/config.ts";
import { Problem } from "../support/problem.ts";

/** Channel zero, which is the protocol's own, is always served. */
export function isServed({ servedChannels }: Config, channel: Account): boolean {
  return !servedChannels || channel === ZERO_ACCOUNT || servedChannels.includes(channel);
}

export function notServed(channel: Account): Problem {
  const message = `This relayer does not serve the channel ${getAddress(channel)}. Its operator can add it to servedChannels.`;
  return new Problem(403, "channel-not-served", message);
}
