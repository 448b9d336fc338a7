// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title What can go wrong at either end of the bridge
interface IBridgeErrors {
    /// @notice The call came with less native value than Wormhole's fees. Send at least `quote`.
    error ValueTooLow(uint256 value, uint256 quote);
    /// @notice `former` gave its transfers to the same peer the ids below `transfers`, and this manager is at `next`.
    /// Replace the managers of both chains, or send small transfers through this one until it has caught up.
    error TransferIdsRepeat(address former, uint64 transfers, uint64 next);
    /// @notice OpenZeppelin's, from the return of native value.
    error InsufficientBalance(uint256 balance, uint256 needed);
}
