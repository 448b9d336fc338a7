import { parseAbi } from "viem";

// What a deliverer needs of Wormhole's core bridge and of NTT.

export const coreBridgeAbi = parseAbi([
  "event LogMessagePublished(address indexed sender, uint64 sequence, uint32 nonce, bytes payload, uint8 consistencyLevel)",
  "function chainId() view returns (uint16)",
]);

export const nttManagerAbi = parseAbi([
  "function getTransceivers() view returns (address[])",
  "function isMessageExecuted(bytes32 digest) view returns (bool)",
  "function getInboundQueuedTransfer(bytes32 digest) view returns ((uint72 amount, uint64 txTimestamp, address recipient))",
  "function rateLimitDuration() view returns (uint64)",
  "function completeInboundQueuedTransfer(bytes32 digest)",
]);

export const transceiverAbi = parseAbi([
  "function getWormholePeer(uint16 chainId) view returns (bytes32)",
  "function receiveMessage(bytes vaa)",
]);
