// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IPushCore} from "../interfaces/IPushCore.sol";
import {CoreLifecycle} from "./CoreLifecycle.sol";

/// @title Blocking a channel, and the three things that can follow
/// @dev The fee pool pays whoever stakes, so governance could profit from a block. The hold gives the owner time to
/// replace a stolen key, and nothing that governance can do shortens it.
abstract contract CoreBlocking is CoreLifecycle {
    uint256 private constant HOLD = 28 days;

    /// @inheritdoc IPushCore
    function blockChannel(address channel) external onlyGovernance {
        Channel storage record = _unblockedChannel(channel);

        record.resumesActive = record.state == ChannelState.Active;
        record.heldUntil = uint40(block.timestamp + HOLD);
        record.state = ChannelState.Blocked;

        emit ChannelBlocked(channel);
        _endMark(channel);
    }

    /// @inheritdoc IPushCore
    function unblockChannel(address channel) external onlyGovernance {
        Channel storage record = _channelIn(channel, ChannelState.Blocked);

        ChannelState state = record.resumesActive ? ChannelState.Active : ChannelState.Deactivated;
        record.state = state;

        emit ChannelUnblocked(channel, state);
    }

    /// @inheritdoc IPushCore
    function forfeitDeposit(address channel) external {
        Channel storage record = _channelIn(channel, ChannelState.Blocked);
        if (block.timestamp < record.heldUntil) revert DepositHeld(channel, record.heldUntil);

        uint256 deposit = _lowerDeposit(record, 0);
        record.resumesActive = false;
        _bookFee(deposit);

        emit DepositForfeited(channel, deposit);
    }

    /// @inheritdoc IPushCore
    function releaseChannel(address channel, uint56 homeChainId) external onlyGovernance {
        Channel storage record = _channel(channel);
        bool reserved = record.state == ChannelState.None && record.homeChainId != 0;
        if (!reserved) _channelIn(channel, ChannelState.Blocked);

        uint256 deposit = _lowerDeposit(record, 0);
        if (deposit != 0) _creditOther(record.homeChainId, channel, deposit);
        _deleteChannel(channel);
        _deleteMetadata(channel);
        record.homeChainId = homeChainId;

        emit ChannelReleased(channel, homeChainId, deposit);
    }
}
