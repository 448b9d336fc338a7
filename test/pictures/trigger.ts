// README.md shows this trigger beside the picture of its notification. Change both together.
import { type Address, formatEther, parseAbiItem } from "viem";
import { onEvent, type Trigger } from "../../relayer/triggers/index.ts";

export const liquidations = (channel: Address, chainId: number, pool: Address): Trigger =>
  onEvent({
    name: "liquidations",
    channel,
    chainId,
    address: pool,
    event: parseAbiItem("event Liquidated(address indexed borrower, uint256 sold)"),
    run: ({ args }) => ({
      to: args.borrower,
      title: "Your loan was liquidated",
      body: `${formatEther(args.sold)} ETH was sold to repay it.`,
    }),
  });
