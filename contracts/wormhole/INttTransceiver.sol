// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title The part of a Native Token Transfers transceiver that Belfry calls
interface INttTransceiver {
    struct Instruction {
        uint8 index;
        bytes payload;
    }

    function quoteDeliveryPrice(uint16 toChain, Instruction calldata instruction) external view returns (uint256);
}
