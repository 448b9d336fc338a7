// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title How a delivery, which runs in Core's extension, reaches the rules
interface IRequestRules {
    /// @notice Runs a verified request in a call of its own, so that a broken rule undoes only that call.
    /// Only Core may call.
    /// @return refund What the requester is owed in return.
    function applyRequest(bytes calldata payload) external returns (uint256 refund);
}
