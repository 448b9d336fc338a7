import { onEvent, type Trigger } from "belfry/triggers";
import { type Address, getAbiItem, parseAbi } from "viem";

// OpenZeppelin's Governor.
const abi = parseAbi([
  "event ProposalCreated(uint256 proposalId, address proposer, address[] targets, uint256[] values, string[] signatures, bytes[] calldatas, uint256 voteStart, uint256 voteEnd, string description)",
  "event ProposalCanceled(uint256 proposalId)",
  "function CLOCK_MODE() view returns (string)",
  "function clock() view returns (uint48)",
]);

/** Announces each proposal, and reminds everybody before its vote ends unless it is cancelled. */
export function proposals(options: {
  channel: string;
  chainId: number;
  governor: Address;
  remindHours?: number;
  /** Used if the Governor counts in blocks. */
  secondsPerBlock?: number;
}): Trigger[] {
  const { channel, chainId, governor: address, remindHours = 24, secondsPerBlock = 12 } = options;
  const created = onEvent({
    name: "proposals",
    channel,
    chainId,
    address,
    event: getAbiItem({ abi, name: "ProposalCreated" }),
    async run({ args, timestamp }, { read }) {
      const inSeconds = (await read({ address, abi, functionName: "CLOCK_MODE" })).includes("mode=timestamp");
      const left = Number(args.voteEnd) - (await read({ address, abi, functionName: "clock" }));
      const deadline = timestamp + left * (inSeconds ? 1 : secondsPerBlock);
      const sendAt = deadline - remindHours * 3600;

      // Anybody with enough votes writes the description, at any length.
      const body = (args.description.split("\n")[0] ?? "").replace(/^#+\s*/, "").slice(0, 200);
      const reminder = { title: `Voting ends in ${remindHours} hours`, body, sendAt, expiresAt: deadline };
      return [
        { title: "New proposal", body },
        ...(sendAt > timestamp ? [{ ...reminder, key: `proposal ${args.proposalId}` }] : []),
      ];
    },
  });
  const cancelled = onEvent({
    name: "cancelled-proposals",
    channel,
    chainId,
    address,
    event: getAbiItem({ abi, name: "ProposalCanceled" }),
    run: ({ args }) => ({ cancel: `proposal ${args.proposalId}` }),
  });
  return [created, cancelled];
}
