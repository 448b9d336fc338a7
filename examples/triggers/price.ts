import { onPoll, type Trigger } from "belfry/triggers";
import { type Address, formatUnits, parseAbi } from "viem";

// Chainlink's AggregatorV3Interface. A feed's proxy logs nothing, so it is polled.
const abi = parseAbi([
  "function decimals() view returns (uint8)",
  "function description() view returns (string)",
  "function latestRoundData() view returns (uint80 roundId, int256 answer, uint256 startedAt, uint256 updatedAt, uint80 answeredInRound)",
]);

/** Tells everybody when a price is more than 10% from where it was at the last alert, or at the start. */
export function priceMoves(options: { channel: string; chainId: number; feed: Address; intervalMs?: number }): Trigger {
  const { channel, chainId, feed: address, intervalMs = 60_000 } = options;
  return onPoll<never, number>({
    name: "price-moves",
    channel,
    intervalMs,
    async run({ state: reference, client }) {
      const { readContract } = client(chainId);
      const [, answer] = await readContract({ address, abi, functionName: "latestRoundData" });
      const price = Number(formatUnits(answer, await readContract({ address, abi, functionName: "decimals" })));
      if (price <= 0) throw new Error(`The feed at ${address} answers ${price}.`);
      if (reference === undefined) return { state: price };

      const percent = ((price - reference) * 100) / reference;
      if (Math.abs(percent) <= 10) return undefined;
      const pair = await readContract({ address, abi, functionName: "description" });
      const title = `${pair} is ${percent > 0 ? "up" : "down"} ${Math.abs(percent).toFixed(1)}%`;
      return { notifications: [{ title, body: `From ${reference} to ${price}`, topic: pair }], state: price };
    },
  });
}
