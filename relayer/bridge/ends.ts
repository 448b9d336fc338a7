import type { Address, Client, Hex } from "viem";

/** One chain's end of the bridge, as a deployment record or a config describes it. */
export interface BridgeEnd {
  client: Client;
  chainId: number;
  wormholeChainId: number;
  wormhole: Address;
  nttManager: Address;
  token: Address;
}

export type HubEnd = BridgeEnd & { core: Address };
export type SpokeEnd = BridgeEnd & { comm: Address };

type Value = Hex | number | bigint;
export type Comparison = [what: string, found: Value, expected: Value];

/** One sentence for each comparison whose values differ. */
export function disagreements({ chainId }: BridgeEnd, comparisons: Comparison[]): string[] {
  return comparisons
    .filter(([, found, expected]) => BigInt(found) !== BigInt(expected))
    .map(
      ([what, found, expected]) => `On chain ${chainId}, ${what} is ${show(found)} and should be ${show(expected)}.`,
    );
}

function show(value: Value): string {
  return BigInt(value) === 0n ? "not set" : String(value).replace(/^0x0{24}(?=.{40}$)/, "0x");
}
