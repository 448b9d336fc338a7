// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Ownable2StepUpgradeable} from "@openzeppelin/contracts-upgradeable/access/Ownable2StepUpgradeable.sol";

/// @title An owner who needs two transactions to hand the contract over, and two to give it up
abstract contract Owned is Ownable2StepUpgradeable {
    /// @notice To leave the contract with no owner for good, first call `transferOwnership` with its own address.
    error RenunciationNotProposed();

    /// @notice Leaves the contract with no owner. Its own address must be the `pendingOwner`.
    function renounceOwnership() public override onlyOwner {
        if (pendingOwner() != address(this)) revert RenunciationNotProposed();
        _transferOwnership(address(0));
    }
}
