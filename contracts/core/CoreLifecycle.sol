// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IPushCore} from "../interfaces/IPushCore.sol";
import {CoreMetadata} from "./CoreMetadata.sol";
import {CoreVerification} from "./CoreVerification.sol";
import {localCaller, Requester} from "./Requester.sol";

/// @title Deactivating, reactivating, destroying and blocking a channel
abstract contract CoreLifecycle is CoreMetadata, CoreVerification {
    /// @dev How long after its expiry only the owner may destroy a channel.
    uint256 private constant GRACE_PERIOD = 14 days;

    /// @inheritdoc IPushCore
    function deactivateChannel() external {
        _pay(msg.sender, _deactivate(localCaller()));
    }

    /// @inheritdoc IPushCore
    function reactivateChannel(uint256 amount) external {
        _reactivate(localCaller(), amount);
        _collect(msg.sender, amount);
    }

    /// @inheritdoc IPushCore
    function destroyTimeBoundChannel(address channel) external {
        _pay(msg.sender, _destroy(localCaller(), channel));
    }

    /// @inheritdoc IPushCore
    function blockChannel(address channel) external onlyGovernance {
        Channel storage record = _unblockedChannel(channel);

        uint96 deposit = record.deposit;
        record.state = ChannelState.Blocked;
        record.deposit = 0;
        _releaseDeposit(deposit);
        _bookFee(deposit);

        emit ChannelBlocked(channel);
        _endMark(channel);
    }

    /// @inheritdoc IPushCore
    function channels(address channel) external view returns (ChannelInfo memory info) {
        Channel storage record = _channel(channel);
        uint256 updateBlock = _metadataOf(channel).updateBlock;
        info.channelType = record.channelType;
        info.channelState = record.state;
        info.verifiedBy = _verifierOf(channel);
        info.poolContribution = record.deposit;
        info.channelStartBlock = record.startBlock;
        info.channelUpdateBlock = updateBlock == 0 ? record.startBlock : updateBlock;
        info.expiryTime = record.expiryTime;
    }

    /// @dev Works after the expiry too, so that a refund asked for in time is not lost to a slow transaction.
    function _deactivate(Requester memory requester) internal returns (uint96 refund) {
        _checkControl(requester);
        Channel storage record = _channel(requester.account);
        if (record.state != ChannelState.Active) revert InvalidChannelState(requester.account, record.state);

        // Governance may have raised the part that stays above this channel's whole deposit.
        uint96 kept = uint96(MIN_POOL_CONTRIBUTION());
        if (record.deposit > kept) {
            refund = record.deposit - kept;
            record.deposit = kept;
            _releaseDeposit(refund);
        }
        record.state = ChannelState.Deactivated;

        emit DeactivateChannel(requester.account, refund);
    }

    function _reactivate(Requester memory requester, uint256 amount) internal whenNotPaused {
        Channel storage record = _ownChannel(requester, ChannelState.Deactivated);

        record.state = ChannelState.Active;
        record.deposit += _bookDeposit(amount);

        emit ReactivateChannel(requester.account, amount);
    }

    function _destroy(Requester memory requester, address channel) internal returns (uint256 refund) {
        Channel storage record = _unblockedChannel(channel);
        uint256 from = record.expiryTime;
        if (from == 0) revert NotTimeBound(channel);

        bool byOwner = requester.account == channel;
        if (byOwner) _checkControl(requester);
        else if (_isAdmin(requester)) from += GRACE_PERIOD;
        else revert CallerNotChannel(requester.account, channel);
        if (block.timestamp < from) revert TooEarlyToDestroy(channel, from);

        uint96 deposit = record.deposit;
        _deleteChannel(channel);
        _deleteMetadata(channel);
        _releaseDeposit(deposit);
        if (byOwner) refund = deposit;
        else _bookFee(deposit);

        emit TimeBoundChannelDestroyed(channel, deposit);
        _endMark(channel);
    }
}
