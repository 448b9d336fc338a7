// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ICorePayments} from "../interfaces/ICorePayments.sol";
import {IPushCore} from "../interfaces/IPushCore.sol";

/// @title The rules that need none of Core's state, so that a spoke can apply them before any token leaves
library Arguments {
    uint8 private constant OPEN = 2;
    uint8 private constant TIME_BOUND = 4;
    uint8 private constant TOKEN_GATED = 5;

    uint256 private constant MAX_DECIMAL_PLACES = 18;

    /// @return The expiry that such a channel gets, which is zero unless it is time-bound.
    function checkChannel(uint8 channelType, uint256 expiryTime) internal view returns (uint40) {
        if (channelType < OPEN || channelType > TOKEN_GATED) revert IPushCore.InvalidChannelType(channelType);
        if (channelType != TIME_BOUND) return 0;
        if (expiryTime <= block.timestamp || expiryTime > type(uint40).max) revert IPushCore.InvalidExpiry(expiryTime);
        return uint40(expiryTime);
    }

    function checkRecipient(address recipient, address core) internal pure {
        if (recipient == address(0) || recipient == core) revert ICorePayments.InvalidRecipient(recipient);
    }

    /// @dev The fee pool's share of an arbitrary request.
    function feeOf(uint256 amount, ICorePayments.Percentage memory percentage, uint256 minimum)
        internal
        pure
        returns (uint256 fee)
    {
        (uint256 number, uint256 places) = (percentage.percentageNumber, percentage.decimalPlaces);
        uint256 whole;
        // Too many places are refused below. A checked power would add several hundred bytes of code.
        unchecked {
            whole = 100 * 10 ** places;
        }
        if (places > MAX_DECIMAL_PLACES || number > whole) revert ICorePayments.InvalidPercentage(number, places);

        fee = (amount * number) / whole;
        if (fee < minimum) revert ICorePayments.FeeTooLow(fee, minimum);
    }
}
