// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {IPushCore} from "../interfaces/IPushCore.sol";
import {CoreVerification} from "./CoreVerification.sol";
import {Requester} from "./Requester.sol";

/// @title Deactivating, reactivating and destroying a channel
abstract contract CoreLifecycle is CoreVerification {
    /// @dev How long after its expiry only the owner may destroy a channel. The admin also waits out the hold of
    /// any block, since the owner could do nothing while that lasted.
    uint256 private constant GRACE_PERIOD = 14 days;

    /// @inheritdoc IPushCore
    function deactivateChannel() external {
        _pay(msg.sender, _deactivate(_localCaller()));
    }

    /// @inheritdoc IPushCore
    function reactivateChannel(uint256 amount) external {
        _reactivate(_localCaller(), amount);
        _collect(msg.sender, amount);
    }

    /// @inheritdoc IPushCore
    function destroyTimeBoundChannel(address channel) external {
        _pay(msg.sender, _destroy(_localCaller(), channel));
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
    function _deactivate(Requester memory requester) internal returns (uint256 refund) {
        _checkControl(requester);
        Channel storage record = _channelIn(requester.account, ChannelState.Active);

        record.state = ChannelState.Deactivated;
        refund = _lowerDeposit(record, MIN_POOL_CONTRIBUTION());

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
        else if (_isAdmin(requester)) from = Math.max(from + GRACE_PERIOD, record.heldUntil);
        else revert CallerNotChannel(requester.account, channel);
        if (block.timestamp < from) revert TooEarlyToDestroy(channel, from);

        uint256 deposit = _lowerDeposit(record, 0);
        _deleteChannel(channel);
        _deleteMetadata(channel);
        if (byOwner) refund = deposit;
        else _bookFee(deposit);

        emit TimeBoundChannelDestroyed(channel, deposit);
        _endMark(channel);
    }

    /// @dev Releases whatever the channel has deposited above `kept`, which may be nothing.
    function _lowerDeposit(Channel storage record, uint256 kept) internal returns (uint256 released) {
        uint256 deposit = record.deposit;
        if (deposit <= kept) return 0;

        released = deposit - kept;
        record.deposit = uint96(kept);
        _releaseDeposit(uint96(released));
    }
}
