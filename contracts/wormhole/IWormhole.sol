// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title The part of Wormhole's core bridge that Belfry calls
interface IWormhole {
    /// @param signaturesOffset Stands in the place of the list of signatures, which is thus never decoded.
    struct Message {
        uint8 version;
        uint32 timestamp;
        uint32 nonce;
        uint16 emitterChainId;
        bytes32 emitter;
        uint64 sequence;
        uint8 consistencyLevel;
        bytes payload;
        uint32 guardianSetIndex;
        uint256 signaturesOffset;
        bytes32 hash;
    }

    function publishMessage(uint32 nonce, bytes calldata payload, uint8 consistencyLevel)
        external
        payable
        returns (uint64 sequence);

    function parseAndVerifyVM(bytes calldata vaa) external view returns (Message memory message, bool valid);

    function messageFee() external view returns (uint256);

    function chainId() external view returns (uint16);
}
