// A relayer's config file imports this. The triggers are plain objects, so the relayer of any checkout can run them.

import { type Address, numberToHex, parseAbiItem } from "viem";
import type { Trigger } from "../../relayer/config/trigger-types.ts";

export const ALARM = parseAbiItem("event Alarm(address indexed account, uint256 indexed id)");

/** The contracts that the triggers watch, at the same addresses on every chain. */
export const WATCHED: Address[] = [1, 2, 3, 4, 5].map((index) => numberToHex(0xa1a000 + index, { size: 20 }));

export function triggersFor(channel: Address, chainIds: number[]): Trigger[] {
  return chainIds.flatMap((chainId) =>
    WATCHED.map(
      (address, index): Trigger => ({
        kind: "event",
        name: `alarm-${chainId}-${index}`,
        channel,
        chainId,
        address,
        event: ALARM,
        run({ args }) {
          const { account, id } = args as { account: Address; id: bigint };
          return { to: account, title: String(id) };
        },
      }),
    ),
  );
}
