// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Strings} from "@openzeppelin/contracts/utils/Strings.sol";
import {IPushComm} from "../interfaces/IPushComm.sol";
import {IPushCore} from "../interfaces/IPushCore.sol";
import {CommDirectory} from "./CommDirectory.sol";

/// @title Who subscribes to which channel, and with what settings
/// @dev A subscription is one slot. Lists of subscriptions are left to the logs, which cost a fraction as much.
abstract contract CommSubscriptions is CommDirectory {
    /// @custom:storage-location erc7201:belfry.storage.CommSubscriptions
    struct SubscriptionsStorage {
        mapping(address user => mapping(address channel => bool)) subscribed;
        mapping(address user => mapping(address channel => string)) settings;
    }

    bytes32 private constant SUBSCRIPTIONS_SLOT = 0x4dd645b3563c7e7cf65c777cc75361954dc61b5fcb0ccd3146c1b91850255400;

    /// @notice Only Core may make this call.
    error CallerNotCore(address caller);
    /// @notice Core has no such channel, or it is no longer active.
    error ChannelNotActive(address channel);
    /// @notice `user` subscribes to `channel` already.
    error AlreadySubscribed(address channel, address user);
    /// @notice `user` does not subscribe to `channel` on this chain.
    error NotSubscribed(address channel, address user);

    modifier onlyEPNSCore() {
        if (msg.sender != EPNSCoreAddress()) revert CallerNotCore(msg.sender);
        _;
    }

    /// @inheritdoc IPushComm
    function subscribe(address channel) external returns (bool) {
        _subscribeCaller(channel);
        ++_addUser(msg.sender).subscribedCount;
        return true;
    }

    /// @inheritdoc IPushComm
    function batchSubscribe(address[] calldata channels) external returns (bool) {
        if (channels.length == 0) return true;
        for (uint256 i = 0; i < channels.length; ++i) {
            _subscribeCaller(channels[i]);
        }
        _addUser(msg.sender).subscribedCount += uint64(channels.length);
        return true;
    }

    /// @inheritdoc IPushComm
    function unsubscribe(address channel) external returns (bool) {
        _unsubscribeCaller(channel);
        return true;
    }

    /// @inheritdoc IPushComm
    function batchUnsubscribe(address[] calldata channels) external returns (bool) {
        for (uint256 i = 0; i < channels.length; ++i) {
            _unsubscribeCaller(channels[i]);
        }
        return true;
    }

    /// @inheritdoc IPushComm
    function subscribeViaCore(address channel, address user) external onlyEPNSCore returns (bool) {
        _subscribe(channel, user);
        return true;
    }

    /// @inheritdoc IPushComm
    function unSubscribeViaCore(address channel, address user) external onlyEPNSCore returns (bool) {
        _unsubscribe(channel, user);
        return true;
    }

    /// @inheritdoc IPushComm
    function changeUserChannelSettings(address channel, uint256 notifID, string calldata settings) external {
        if (!isUserSubscribed(channel, msg.sender)) revert NotSubscribed(channel, msg.sender);

        string memory stored = string.concat(Strings.toString(notifID), "+", settings);
        _subscriptions().settings[msg.sender][channel] = stored;
        emit UserNotifcationSettingsAdded(channel, msg.sender, notifID, stored);
    }

    /// @inheritdoc IPushComm
    function userToChannelNotifs(address user, address channel) external view returns (string memory) {
        return _subscriptions().settings[user][channel];
    }

    /// @inheritdoc IPushComm
    function isUserSubscribed(address channel, address user) public view returns (bool) {
        return _subscriptions().subscribed[user][channel];
    }

    /// @dev Returns whether anything changed. The channel's state is for the caller to check.
    function _subscribe(address channel, address user) internal returns (bool changed) {
        changed = _record(channel, user);
        if (changed) ++_addUser(user).subscribedCount;
    }

    /// @dev Returns whether anything changed.
    function _unsubscribe(address channel, address user) internal returns (bool changed) {
        mapping(address => bool) storage subscribed = _subscriptions().subscribed[user];
        if (!subscribed[channel]) return false;

        subscribed[channel] = false;
        --_user(user).subscribedCount;
        emit Unsubscribe(channel, user);
        return true;
    }

    /// @dev A spoke cannot see Core, so there the relayer enforces this rule.
    function _checkActive(address channel) internal view {
        address core = EPNSCoreAddress();
        if (core != address(0) && !IPushCore(core).isChannelActive(channel)) revert ChannelNotActive(channel);
    }

    /// @dev Leaves `subscribedCount` to the caller, so that a batch writes it once.
    function _subscribeCaller(address channel) private {
        _checkActive(channel);
        if (!_record(channel, msg.sender)) revert AlreadySubscribed(channel, msg.sender);
    }

    function _unsubscribeCaller(address channel) private {
        if (!_unsubscribe(channel, msg.sender)) revert NotSubscribed(channel, msg.sender);
    }

    function _record(address channel, address user) private returns (bool changed) {
        mapping(address => bool) storage subscribed = _subscriptions().subscribed[user];
        if (subscribed[channel]) return false;

        subscribed[channel] = true;
        emit Subscribe(channel, user);
        return true;
    }

    function _subscriptions() private pure returns (SubscriptionsStorage storage $) {
        assembly {
            $.slot := SUBSCRIPTIONS_SLOT
        }
    }
}
