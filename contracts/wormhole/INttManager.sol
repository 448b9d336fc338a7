// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {INttTransceiver} from "./INttTransceiver.sol";

/// @title The part of a Native Token Transfers manager that Belfry calls
interface INttManager {
    /// @dev Unlike the longer form, this one reverts at the outbound rate limit and never queues.
    function transfer(uint256 amount, uint16 toChain, bytes32 to) external payable returns (uint64 transferId);

    /// @dev Those that are enabled.
    function getTransceivers() external view returns (INttTransceiver[] memory);

    /// @dev The id of the next transfer.
    function nextMessageSequence() external view returns (uint64);

    function isMessageExecuted(bytes32 digest) external view returns (bool);

    function getInboundQueuedTransfer(bytes32 digest)
        external
        view
        returns (uint72 amount, uint64 queuedAt, address to);

    function getPeer(uint16 wormholeChainId) external view returns (bytes32 manager, uint8 decimals);

    function token() external view returns (address);

    function chainId() external view returns (uint16);
}
