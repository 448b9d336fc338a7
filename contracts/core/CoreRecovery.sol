// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {ICoreRecovery} from "../interfaces/ICoreRecovery.sol";
import {Arguments} from "./Arguments.sol";
import {CoreFunds} from "./CoreFunds.sol";

/// @title Handing out tokens that are on no book
/// @dev A request's tokens are unbooked from their arrival until it runs, and Core is not told of an arrival. So a
/// recovery counts what is unbooked at its start, then waits, and gives up the tokens of each older request that runs.
abstract contract CoreRecovery is ICoreRecovery, CoreFunds {
    /// @custom:storage-location erc7201:belfry.storage.CoreRecovery
    struct RecoveryStorage {
        uint256 amount;
        uint256 startedAt;
    }

    bytes32 private constant RECOVERY_SLOT = 0x86ebfcb0cfe58a315c45ef20bd750c89d2ee177020406104521a11166cff4d00;

    uint256 private constant WAIT = 28 days;

    /// @dev How far a spoke's clock may run ahead of the hub's. Arbitrum's rules allow this much.
    uint256 private constant CLOCK_SKEW = 1 hours;

    /// @inheritdoc ICoreRecovery
    function startRecovery() external virtual onlyOwner whenNotPaused {
        uint256 amount = _unbooked();
        RecoveryStorage storage $ = _recovery();
        $.amount = amount;
        $.startedAt = block.timestamp;

        emit RecoveryStarted(amount, block.timestamp + WAIT);
    }

    /// @inheritdoc ICoreRecovery
    function finishRecovery(address to) external virtual onlyOwner whenNotPaused {
        Arguments.checkRecipient(to, address(this));
        RecoveryStorage storage $ = _recovery();
        uint256 amount = Math.min($.amount, _unbooked());
        if (amount == 0) revert NothingToRecover();
        if (block.timestamp < $.startedAt + WAIT) revert TooEarlyToRecover($.startedAt + WAIT);

        delete $.amount;
        emit TokensRecovered(to, amount);

        _pay(to, amount);
    }

    /// @dev Comes before a request's tokens are booked, and keeps Core solvent even if they have been recovered.
    function _reserve(uint256 amount, uint256 sentAt) internal {
        uint256 unbooked = _unbooked();
        if (unbooked < amount) revert TokensMissing(amount - unbooked);

        RecoveryStorage storage $ = _recovery();
        if ($.amount != 0 && sentAt < $.startedAt + CLOCK_SKEW) $.amount = Math.saturatingSub($.amount, amount);
    }

    function _recovery() private pure returns (RecoveryStorage storage $) {
        assembly {
            $.slot := RECOVERY_SLOT
        }
    }
}
