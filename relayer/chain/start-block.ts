import { type Address, numberToHex, toEventSelector } from "viem";
import { readHeader } from "./calls.ts";
import type { ChainConnection } from "./connection.ts";
import { logFilter } from "./filter.ts";
import { Refused } from "./json-rpc.ts";
import { readRange } from "./range.ts";

export const NO_START_BLOCK =
  "The chain has no startBlock, and its nodes lack the old state that would show when the contracts were deployed. " +
  "Reading from block 0 can take days: set startBlock.";

const UPGRADED = toEventSelector("Upgraded(address)");

/**
 * The block in which the first of these proxies was deployed, found by halving. Nothing if no node has the old state
 * that this needs. If none is deployed yet, it is the head.
 */
export async function findStartBlock(
  connection: ChainConnection,
  addresses: Address[],
  tries = 3,
): Promise<number | undefined> {
  const hasCode = (block: number): Promise<boolean> =>
    connection.read(async (provider) => {
      const calls = addresses.map((address) => ({ method: "eth_getCode", params: [address, numberToHex(block)] }));
      return (await provider.ask(calls)).some((code) => code !== "0x");
    });

  const { number: head } = await readHeader(connection, "latest");
  let [low, high] = [0, head];
  try {
    if (!(await hasCode(high))) return high;
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (await hasCode(middle)) high = middle;
      else low = middle + 1;
    }
  } catch (error) {
    if (error instanceof Refused || tries === 1) return undefined;
    // A provider may refuse old state with any HTTP status. If it is down, asking for the head throws.
    return findStartBlock(connection, addresses, tries - 1);
  }
  // Some nodes show no code where they have dropped the state. A proxy logs its implementation when it is deployed.
  const query = { filters: [logFilter(addresses, [UPGRADED])], from: low, limit: low, head };
  return (await readRange(connection, query)).logs.length > 0 ? low : undefined;
}
