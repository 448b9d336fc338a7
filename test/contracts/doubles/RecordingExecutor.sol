// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {RequestLib} from "@wormhole-foundation/wormhole-solidity-sdk/contracts/Executor/Request.sol";
import {
    IExecutor,
    RequestForExecution
} from "@wormhole-foundation/wormhole-solidity-sdk/contracts/interfaces/IExecutor.sol";

/// @title Logs what an Executor is asked, and gives the bytes that Wormhole's Solidity SDK would send
contract RecordingExecutor is IExecutor {
    function requestExecution(
        uint16 toChain,
        bytes32 to,
        address refundTo,
        bytes memory signedQuote,
        bytes memory request,
        bytes memory instructions
    ) external payable {
        emit RequestForExecution(address(0), msg.value, toChain, to, refundTo, signedQuote, request, instructions);
    }

    function messageRequest(uint16 chain, bytes32 emitter, uint64 sequence) external pure returns (bytes memory) {
        return RequestLib.encodeVaaMultiSigRequest(chain, emitter, sequence);
    }

    function transferRequest(uint16 chain, bytes32 manager, bytes32 id) external pure returns (bytes memory) {
        return RequestLib.encodeNttRequest(chain, manager, id);
    }
}
