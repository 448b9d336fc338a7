import { BaseError, type DecodeErrorResultReturnType, decodeErrorResult, formatEther, type Hex, isHex } from "viem";
import { pushCommAbi, pushCoreAbi, pushTokenAbi } from "./generated/abi.ts";

const abi = [...pushCommAbi, ...pushCoreAbi, ...pushTokenAbi].filter((item) => item.type === "error");

type ContractError = DecodeErrorResultReturnType<typeof abi>;

const STATES = ["not a channel", "active", "deactivated", "blocked"];

const push = (amount: bigint): string => `${formatEther(amount)} PUSH`;
const time = (seconds: bigint): string => new Date(Number(seconds) * 1000).toISOString();

function inWords({ errorName, args }: ContractError): string {
  switch (errorName) {
    case "ChannelExists":
      return `${args[0]} already has a channel.`;
    case "InvalidChannelState":
      return `${args[0]} is ${STATES[args[1]] ?? `in state ${args[1]}`}, so this does not apply to it.`;
    case "ChannelExpired":
      return `The channel ${args[0]} expired at ${time(args[1])}.`;
    case "TooEarlyToDestroy":
      return `The channel ${args[0]} cannot be destroyed before ${time(args[1])}.`;
    case "InvalidExpiry":
      return `The expiry time ${args[0]} is not a Unix second in the future.`;
    case "WrongChain":
      return `A contract created the channel ${args[0]} on chain ${args[1]}, and it is controlled only from there.`;
    case "AmountTooLow":
      return `This costs at least ${push(args[1])}, and ${push(args[0])} was paid.`;
    case "FeeTooLow":
      return `The fee comes to ${push(args[0])}, and the least is ${push(args[1])}.`;
    case "AmountNotOwed":
      return `Core owes ${push(args[1])}, which is less than ${push(args[0])}.`;
    case "ERC20InsufficientBalance":
      return `${args[0]} holds ${push(args[1])}, and needs ${push(args[2])}.`;
    case "EarlierRequestPending":
      return `The same account's earlier request ${args[0]} comes first.`;
    case "RequestOvertaken":
      return "A later request of the same account ran first.";
    case "RequestExpired":
      return `It was sent at ${time(args[0])}, and a request lasts 90 days.`;
    case "SpokeClosed":
      return `Chain ${args[0]} is retired or shut out. Its credits are taken with claimCredit or moveCredit.`;
    case "SpokeNotRetired":
      return `Chain ${args[0]} is not retired, so its credits are sent there.`;
    case "AddressReserved":
      return `The next channel of ${args[0]} can be created only from chain ${args[1]}.`;
    case "TransferIdsRepeat":
      return `The NTT manager would repeat transfer ids of ${args[0]}, which it replaced, and lose the tokens.`;
    case "TokensMissing":
      return `Core's owner has recovered its tokens, and must send ${push(args[0])} back.`;
    case "EnforcedPause":
      return "The contract is paused.";
    default:
      return `${errorName}(${(args ?? []).join(", ")})`;
  }
}

/**
 * Puts the revert data of Comm, Core or the token into words. Nothing if it is not one of their errors.
 *
 * @example
 * describeRevert("0xd93c0665"); // "The contract is paused."
 */
export function describeRevert(data: Hex): string | undefined {
  try {
    return inWords(decodeErrorResult({ abi, data }));
  } catch {
    return undefined;
  }
}

/** The revert data somewhere among the causes of a failed call. */
export function revertDataOf(error: unknown): Hex | undefined {
  if (!(error instanceof BaseError)) return undefined;
  let found: Hex | undefined;
  error.walk((cause) => {
    const { raw, data } = cause as { raw?: unknown; data?: { data?: unknown } };
    found = [raw, data, data?.data].find((value) => isHex(value));
    return found !== undefined;
  });
  return found;
}
