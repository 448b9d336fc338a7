// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {IBridgeErrors} from "../interfaces/IBridgeErrors.sol";

/// @title Paying Wormhole's fees out of a call's native value
library NativeFee {
    function check(uint256 quote) internal view {
        if (msg.value < quote) revert IBridgeErrors.ValueTooLow(msg.value, quote);
    }

    /// @dev Hands control to the caller, so it comes last.
    function returnExcess(uint256 quote) internal {
        if (msg.value > quote) Address.sendValue(payable(msg.sender), msg.value - quote);
    }
}
