import { onEvent, onPoll, type Trigger } from "belfry/triggers";
import { type Address, erc20Abi, formatEther, formatUnits, getAbiItem, parseAbi } from "viem";

// The events and the view are those of Aave's V3 pool.
const poolAbi = parseAbi([
  "event Borrow(address indexed reserve, address user, address indexed onBehalfOf, uint256 amount, uint8 interestRateMode, uint256 borrowRate, uint16 indexed referralCode)",
  "event LiquidationCall(address indexed collateralAsset, address indexed debtAsset, address indexed user, uint256 debtToCover, uint256 liquidatedCollateralAmount, address liquidator, bool receiveAToken)",
  "function getUserAccountData(address user) view returns (uint256 collateral, uint256 debt, uint256 available, uint256 threshold, uint256 ltv, uint256 healthFactor)",
]);

const BLOCKS_PER_RUN = 2000n;

interface Pool {
  channel: string;
  chainId: number;
  pool: Address;
}

/** Tells a borrower at once that they were liquidated. */
export function liquidations({ channel, chainId, pool }: Pool): Trigger {
  return onEvent({
    name: "liquidations",
    channel,
    chainId,
    address: pool,
    event: getAbiItem({ abi: poolAbi, name: "LiquidationCall" }),
    async run({ args }, { read }) {
      const token = { address: args.collateralAsset, abi: erc20Abi };
      const symbol = await read({ ...token, functionName: "symbol" });
      const taken = formatUnits(args.liquidatedCollateralAmount, await read({ ...token, functionName: "decimals" }));
      return {
        to: args.user,
        title: "Your loan was liquidated",
        body: `${taken} ${symbol} was taken.`,
        urgency: "high",
      };
    },
  });
}

/** Warns a borrower once when their health factor falls below 1.2. It learns of borrowers from `fromBlock` on. */
export function healthWarnings(options: Pool & { fromBlock: number; intervalMs?: number }): Trigger {
  const { channel, chainId, pool: address, fromBlock, intervalMs = 30_000 } = options;
  return onPoll<number, Address[]>({
    name: "health-warnings",
    channel,
    intervalMs,
    async run({ cursor = fromBlock, state: known = [], client, crossed }) {
      const node = client(chainId);
      const head = await node.getBlockNumber();
      const from = BigInt(cursor) < head ? BigInt(cursor) : head;
      const toBlock = from + BLOCKS_PER_RUN < head ? from + BLOCKS_PER_RUN : head;
      const event = getAbiItem({ abi: poolAbi, name: "Borrow" });
      const borrows = await node.getLogs({ address, event, fromBlock: from, toBlock, strict: true });
      const borrowers = [...new Set([...known, ...borrows.map(({ args }) => args.onBehalfOf)])];

      const notifications = [];
      for (const to of borrowers) {
        const data = await node.readContract({ address, abi: poolAbi, functionName: "getUserAccountData", args: [to] });
        const health = Number(formatEther(data[5]));
        if (!crossed(to, health, { below: 1.2, recover: 1.3 })) continue;
        const body = `Its health factor is ${health.toFixed(2)}. Below 1 it can be liquidated.`;
        notifications.push({ to, title: "Your loan is at risk", body, urgency: "high" as const });
      }
      return { notifications, cursor: Number(toBlock), state: borrowers };
    },
  });
}
