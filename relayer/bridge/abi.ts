import { BaseError, ContractFunctionRevertedError, ContractFunctionZeroDataError, parseAbi } from "viem";

// What a deliverer and the peer checks need of Wormhole's core bridge and of NTT.

export const coreBridgeAbi = parseAbi([
  "event LogMessagePublished(address indexed sender, uint64 sequence, uint32 nonce, bytes payload, uint8 consistencyLevel)",
  "function chainId() view returns (uint16)",
  "function getCurrentGuardianSetIndex() view returns (uint32)",
  "function getGuardianSet(uint32 index) view returns ((address[] keys, uint32 expirationTime))",
]);

export const nttManagerAbi = parseAbi([
  "function token() view returns (address)",
  "function chainId() view returns (uint16)",
  "function getMode() view returns (uint8)",
  "function getPeer(uint16) view returns (bytes32 peer, uint8 decimals)",
  "function getTransceivers() view returns (address[])",
  "function getThreshold() view returns (uint8)",
  "function isPaused() view returns (bool)",
  "function nextMessageSequence() view returns (uint64)",
  "function getInboundLimitParams(uint16) view returns ((uint72 limit, uint72 capacity, uint64 updatedAt))",
  "function getOutboundLimitParams() view returns ((uint72 limit, uint72 capacity, uint64 updatedAt))",
  "function getCurrentOutboundCapacity() view returns (uint256)",
  "function transfer(uint256 amount, uint16 toChain, bytes32 to) payable returns (uint64)",
  "function isMessageExecuted(bytes32 digest) view returns (bool)",
  "function getInboundQueuedTransfer(bytes32 digest) view returns ((uint72 amount, uint64 txTimestamp, address recipient))",
  "function rateLimitDuration() view returns (uint64)",
  "function completeInboundQueuedTransfer(bytes32 digest)",
]);

export const transceiverAbi = parseAbi([
  "function wormhole() view returns (address)",
  "function consistencyLevel() view returns (uint8)",
  "function getWormholePeer(uint16 chainId) view returns (bytes32)",
  "function isPaused() view returns (bool)",
  "function isWormholeRelayingEnabled(uint16 chainId) view returns (bool)",
  "function isVAAConsumed(bytes32 hash) view returns (bool)",
  "function quoteDeliveryPrice(uint16 toChain, (uint8 index, bytes payload) instruction) view returns (uint256)",
  "function receiveMessage(bytes vaa)",
]);

/** Catches the failure of a call that the contract lacks or refuses. A node that fails is still an error. */
export function absent(error: unknown): undefined {
  const refused = (cause: unknown): boolean =>
    cause instanceof ContractFunctionRevertedError || cause instanceof ContractFunctionZeroDataError;
  if (error instanceof BaseError && error.walk(refused)) return undefined;
  throw error;
}
