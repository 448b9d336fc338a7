// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @notice Stands in for a lending pool, which knows nothing of Belfry.
contract Pool {
    event Liquidated(address indexed borrower, uint256 sold);

    function liquidate(address borrower, uint256 sold) external {
        emit Liquidated(borrower, sold);
    }
}
