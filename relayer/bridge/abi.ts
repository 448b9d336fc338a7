import { parseAbi } from "viem";

// What a deliverer and the peer checks need of Wormhole's core bridge and of NTT.

export const coreBridgeAbi = parseAbi([
  "event LogMessagePublished(address indexed sender, uint64 sequence, uint32 nonce, bytes payload, uint8 consistencyLevel)",
  "function chainId() view returns (uint16)",
]);

export const nttManagerAbi = parseAbi([
  "function token() view returns (address)",
  "function chainId() view returns (uint16)",
  "function getMode() view returns (uint8)",
  "function getPeer(uint16) view returns (bytes32 peer, uint8 decimals)",
  "function getTransceivers() view returns (address[])",
  "function isMessageExecuted(bytes32 digest) view returns (bool)",
  "function getInboundQueuedTransfer(bytes32 digest) view returns ((uint72 amount, uint64 txTimestamp, address recipient))",
  "function rateLimitDuration() view returns (uint64)",
  "function completeInboundQueuedTransfer(bytes32 digest)",
]);

export const transceiverAbi = parseAbi([
  "function wormhole() view returns (address)",
  "function consistencyLevel() view returns (uint8)",
  "function getWormholePeer(uint16 chainId) view returns (bytes32)",
  "function receiveMessage(bytes vaa)",
]);
