// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Roles} from "../access/Roles.sol";
import {IPushComm} from "../interfaces/IPushComm.sol";

/// @title Sending notifications, and who may send for a channel
abstract contract CommNotifications is IPushComm, Roles {
    /// @custom:storage-location erc7201:belfry.storage.CommNotifications
    struct NotificationsStorage {
        mapping(address channel => mapping(address delegate => bool)) delegates;
    }

    bytes32 private constant NOTIFICATIONS_SLOT = 0x9e8117e3ddeffd16ce858f1730360264f05451a3eebd50ac9f253b6ab0eec600;

    /// @inheritdoc IPushComm
    function sendNotification(address channel, address recipient, bytes calldata identity) external returns (bool) {
        return _send(channel, recipient, msg.sender, identity);
    }

    /// @inheritdoc IPushComm
    function addDelegate(address delegate) external {
        if (delegate == address(0)) revert ZeroAddress();
        if (delegatedNotificationSenders(msg.sender, delegate)) return;

        _notifications().delegates[msg.sender][delegate] = true;
        emit AddDelegate(msg.sender, delegate);
    }

    /// @inheritdoc IPushComm
    function removeDelegate(address delegate) external {
        if (!delegatedNotificationSenders(msg.sender, delegate)) return;

        _notifications().delegates[msg.sender][delegate] = false;
        emit RemoveDelegate(msg.sender, delegate);
    }

    /// @inheritdoc IPushComm
    function delegatedNotificationSenders(address channel, address delegate) public view returns (bool) {
        return _notifications().delegates[channel][delegate];
    }

    function _send(address channel, address recipient, address sender, bytes calldata identity)
        internal
        returns (bool sent)
    {
        sent = _maySend(channel, sender);
        if (sent) emit SendNotification(channel, recipient, identity);
        else emit NotificationRefused(channel, recipient, sender);
    }

    function _maySend(address channel, address sender) private view returns (bool) {
        if (channel == address(0)) return sender == pushChannelAdmin();
        return sender == channel || delegatedNotificationSenders(channel, sender);
    }

    function _notifications() private pure returns (NotificationsStorage storage $) {
        assembly {
            $.slot := NOTIFICATIONS_SLOT
        }
    }
}
