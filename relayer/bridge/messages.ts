import { deserializeLayout, type Layout } from "@wormhole-foundation/sdk-base";
import {
  type Address,
  bytesToHex,
  concat,
  decodeAbiParameters,
  type Hash,
  type Hex,
  hexToBytes,
  isAddressEqual,
  keccak256,
  numberToHex,
  type PublicClient,
  pad,
  parseAbiParameters,
  parseEventLogs,
} from "viem";
import { coreBridgeAbi } from "./abi.ts";

/** A Wormhole message as its chain logged it, before the guardians have signed it. */
export interface Message {
  wormholeChainId: number;
  emitter: Address;
  sequence: bigint;
  payload: Hex;
}

/** The messages that a transaction published through the core bridge at `wormhole`. */
export async function messagesOf(client: PublicClient, wormhole: Address, hash: Hash): Promise<Message[]> {
  const [{ logs }, wormholeChainId] = await Promise.all([
    client.getTransactionReceipt({ hash }),
    client.readContract({ address: wormhole, abi: coreBridgeAbi, functionName: "chainId" }),
  ]);
  const own = logs.filter(({ address }) => isAddressEqual(address, wormhole));
  return parseEventLogs({ abi: coreBridgeAbi, logs: own }).map(({ args: { sender, sequence, payload } }) => ({
    wormholeChainId,
    emitter: sender,
    sequence,
    payload,
  }));
}

const REQUEST_HEADER = parseAbiParameters(
  "(uint8 version, uint8 kind, uint16 hubWormholeChainId, address core, uint256 chainId, address requester, bool byKey, bytes32 previous, uint256 sentAt, uint256 amount, address hubNttManager, uint64 transferId)",
);

/** Reads the `RequestHeader` of `contracts/interfaces/Request.sol`. */
export function readRequestHeader(message: Message): { amount: bigint; hubNttManager: Address; transferId: bigint } {
  return decodeAbiParameters(REQUEST_HEADER, message.payload)[0];
}

const TRANSCEIVER_MESSAGE = [
  { name: "prefix", binary: "uint", size: 4, custom: 0x9945ff10, omit: true },
  { name: "sourceManager", binary: "bytes", size: 32 },
  { name: "recipientManager", binary: "bytes", size: 32 },
  { name: "managerMessage", binary: "bytes", lengthSize: 2 },
  { name: "transceiverPayload", binary: "bytes", lengthSize: 2 },
] as const satisfies Layout;

/** The digest by which NTT knows the transfer in a message, if it is the one that `sender` was given `id` for. */
export function transferDigest(message: Message, transfer: { sender: Address; id: bigint }): Hash | undefined {
  let managerMessage: Hex;
  try {
    managerMessage = bytesToHex(deserializeLayout(TRANSCEIVER_MESSAGE, hexToBytes(message.payload)).managerMessage);
  } catch {
    return undefined;
  }
  const start = concat([numberToHex(transfer.id, { size: 32 }), pad(transfer.sender)]).toLowerCase();
  if (!managerMessage.startsWith(start)) return undefined;
  return keccak256(concat([numberToHex(message.wormholeChainId, { size: 2 }), managerMessage]));
}
