// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Address} from "@openzeppelin/contracts/utils/Address.sol";

/// @title Paying Wormhole's fees out of a call's native value
library NativeFee {
    /// @notice The call came with less native value than Wormhole's fees. Send at least `quote`.
    error ValueTooLow(uint256 value, uint256 quote);

    function check(uint256 quote) internal view {
        if (msg.value < quote) revert ValueTooLow(msg.value, quote);
    }

    /// @dev Hands control to the caller, so it comes last.
    function returnExcess(uint256 quote) internal {
        if (msg.value > quote) Address.sendValue(payable(msg.sender), msg.value - quote);
    }
}
