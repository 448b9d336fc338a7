// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title Wormhole's Executor, which takes payment for a delivery
interface IExecutor {
    function requestExecution(
        uint16 toChain,
        bytes32 to,
        address refundTo,
        bytes calldata signedQuote,
        bytes calldata request,
        bytes calldata relayInstructions
    ) external payable;
}
