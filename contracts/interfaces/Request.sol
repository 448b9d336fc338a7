// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @dev The version of the kinds and their arguments. The header is the same in every version, so that Core can
/// return the tokens of a request that it does not understand.
uint8 constant REQUEST_VERSION = 1;

/// @notice What a request asks for. Beside each kind are its arguments, which travel ABI-encoded.
/// @dev Comm writes a payment to a contract of its own chain as a zero `recipient`, followed by the contract's address.
/// A Core that does not know this form refuses the zero, and so refunds a payment that nobody could claim from it.
enum RequestKind {
    CreateChannel, // uint8 channelType, bytes identity, uint256 expiryTime
    UpdateChannelMeta, // bytes identity
    CreateChannelSettings, // uint256 options, string settings, string description
    ReactivateChannel,
    ChatRequest, // address recipient
    ArbitraryRequest, // uint8 feeId, (uint256, uint256) feePercentage, address recipient
    DeactivateChannel,
    DestroyTimeBoundChannel,
    Withdraw, // uint256 amount
    MoveCredit // address to
}

/// @notice A Wormhole payload is this header, one 32-byte word for each field, and then the kind's arguments.
/// The request's id is the Keccak-256 hash of the whole payload.
/// @param hubWormholeChainId With `core`, the only place where the request may run.
/// @param chainId The EVM chain id of the spoke.
/// @param byKey Whether the requester was its transaction's origin, or an EIP-7702 account.
/// @param previous The id of the requester's last request from this Comm, or zero.
/// @param sentAt The spoke's block time.
/// @param amount The tokens that travel with the request, in the token's smallest unit.
/// @param hubNttManager Where those tokens arrive. Zero if there are none.
/// @param transferId The id that the spoke's NTT manager gave their transfer.
struct RequestHeader {
    uint8 version;
    uint8 kind;
    uint16 hubWormholeChainId;
    address core;
    uint256 chainId;
    address requester;
    bool byKey;
    bytes32 previous;
    uint256 sentAt;
    uint256 amount;
    address hubNttManager;
    uint64 transferId;
}

uint256 constant HEADER_SIZE = 12 * 32;

/// @notice Whether a request of this kind pays Core.
function takesTokens(RequestKind kind) pure returns (bool) {
    return kind < RequestKind.DeactivateChannel;
}
