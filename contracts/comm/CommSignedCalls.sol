// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IPushComm} from "../interfaces/IPushComm.sol";
import {CommNotifications} from "./CommNotifications.sol";
import {CommSignatures} from "./CommSignatures.sol";
import {CommSubscriptions} from "./CommSubscriptions.sol";

/// @title Calls that one account signs and another pays for
/// @dev A signed call with nothing to change still spends its nonce. If it reverted, the signature would stay good,
/// and anybody could use it later to undo the signer's next choice.
abstract contract CommSignedCalls is CommNotifications, CommSubscriptions, CommSignatures {
    bytes32 public constant SUBSCRIBE_TYPEHASH =
        keccak256("Subscribe(address channel,address subscriber,uint256 nonce,uint256 expiry)");
    bytes32 public constant UNSUBSCRIBE_TYPEHASH =
        keccak256("Unsubscribe(address channel,address subscriber,uint256 nonce,uint256 expiry)");
    bytes32 public constant SEND_NOTIFICATION_TYPEHASH =
        keccak256("SendNotification(address channel,address recipient,bytes identity,uint256 nonce,uint256 expiry)");

    /// @inheritdoc IPushComm
    function subscribeBySig(
        address channel,
        address subscriber,
        uint256 nonce,
        uint256 expiry,
        uint8 v,
        bytes32 r,
        bytes32 s
    ) external {
        subscribeBySig(channel, subscriber, nonce, expiry, abi.encodePacked(r, s, v));
    }

    /// @inheritdoc IPushComm
    function unsubscribeBySig(
        address channel,
        address subscriber,
        uint256 nonce,
        uint256 expiry,
        uint8 v,
        bytes32 r,
        bytes32 s
    ) external {
        unsubscribeBySig(channel, subscriber, nonce, expiry, abi.encodePacked(r, s, v));
    }

    /// @inheritdoc IPushComm
    function sendNotifBySig(
        address channel,
        address recipient,
        address signer,
        bytes calldata identity,
        uint256 nonce,
        uint256 expiry,
        uint8 v,
        bytes32 r,
        bytes32 s
    ) external returns (bool) {
        return sendNotifBySig(channel, recipient, signer, identity, nonce, expiry, abi.encodePacked(r, s, v));
    }

    /// @inheritdoc IPushComm
    function subscribeBySig(address channel, address subscriber, uint256 nonce, uint256 expiry, bytes memory signature)
        public
    {
        bytes32 structHash = keccak256(abi.encode(SUBSCRIBE_TYPEHASH, channel, subscriber, nonce, expiry));
        _useSignature(subscriber, structHash, nonce, expiry, signature);
        if (_subscribe(channel, subscriber)) _checkActive(channel);
    }

    /// @inheritdoc IPushComm
    function unsubscribeBySig(
        address channel,
        address subscriber,
        uint256 nonce,
        uint256 expiry,
        bytes memory signature
    ) public {
        bytes32 structHash = keccak256(abi.encode(UNSUBSCRIBE_TYPEHASH, channel, subscriber, nonce, expiry));
        _useSignature(subscriber, structHash, nonce, expiry, signature);
        _unsubscribe(channel, subscriber);
    }

    /// @inheritdoc IPushComm
    function sendNotifBySig(
        address channel,
        address recipient,
        address signer,
        bytes calldata identity,
        uint256 nonce,
        uint256 expiry,
        bytes memory signature
    ) public returns (bool) {
        bytes32 structHash =
            keccak256(abi.encode(SEND_NOTIFICATION_TYPEHASH, channel, recipient, keccak256(identity), nonce, expiry));
        _useSignature(signer, structHash, nonce, expiry, signature);
        return _send(channel, recipient, signer, identity);
    }
}
