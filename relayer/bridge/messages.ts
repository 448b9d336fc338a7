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
  parseAbiParameters,
  parseEventLogs,
  size,
  slice,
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

const HEADER_SIZE = 12 * 32;
/** By kind of payment, the word of its arguments that names the recipient. */
const RECIPIENT_WORD: Record<number, number> = { 4: 0, 5: 3 };

/** The contract that a request pays on its own spoke, if it does. `Request.sol` describes the form. */
export function spokeRecipientOf({ payload }: Message): Address | undefined {
  const word = RECIPIENT_WORD[decodeAbiParameters(REQUEST_HEADER, payload)[0].kind];
  if (word === undefined) return undefined;
  const start = HEADER_SIZE + 32 * word;
  if (size(payload) < start + 64 || BigInt(slice(payload, start, start + 32)) !== 0n) return undefined;
  return slice(payload, start + 44, start + 64);
}

const TRANSCEIVER_MESSAGE = [
  { name: "prefix", binary: "uint", size: 4, custom: 0x9945ff10, omit: true },
  { name: "sourceManager", binary: "bytes", size: 32 },
  { name: "recipientManager", binary: "bytes", size: 32 },
  { name: "managerMessage", binary: "bytes", lengthSize: 2 },
  { name: "transceiverPayload", binary: "bytes", lengthSize: 2 },
] as const satisfies Layout;

/** A transfer's id, and the account that NTT gave it to. */
export interface TransferName {
  sender: Address;
  id: bigint;
}

/** The NTT transfer in a message, if it has one, with its digest and where it goes. */
export function readTransfer(
  message: Message,
): (TransferName & { digest: Hash; toChain: number; recipientManager: Address }) | undefined {
  try {
    const fields = deserializeLayout(TRANSCEIVER_MESSAGE, hexToBytes(message.payload));
    const managerMessage = bytesToHex(fields.managerMessage);
    return {
      id: BigInt(slice(managerMessage, 0, 32)),
      sender: slice(managerMessage, 44, 64),
      // After the id, the sender and a length come a prefix, the amount, the token and the recipient.
      toChain: Number(slice(managerMessage, 143, 145)),
      recipientManager: bytesToHex(fields.recipientManager.slice(12)),
      digest: keccak256(concat([numberToHex(message.wormholeChainId, { size: 2 }), managerMessage])),
    };
  } catch {
    return undefined;
  }
}
