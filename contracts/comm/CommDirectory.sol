// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Roles} from "../access/Roles.sol";
import {IPushComm} from "../interfaces/IPushComm.sol";
import {IPushCore} from "../interfaces/IPushCore.sol";

/// @title Whom Comm knows: its users and, on the hub, Core
abstract contract CommDirectory is IPushComm, Roles {
    /// @dev One slot, nonce included, so that a first signed subscription fills no more slots than a plain one.
    struct User {
        bool activated;
        bool publicKeyRegistered;
        uint64 startBlock;
        uint64 subscribedCount;
        uint96 nonce;
    }

    /// @dev `core` and `usersCount` share a slot because a first subscription needs both.
    /// @custom:storage-location erc7201:belfry.storage.CommDirectory
    struct DirectoryStorage {
        address core;
        uint96 usersCount;
        mapping(address account => User) users;
        mapping(uint256 index => address) userAt;
    }

    bytes32 private constant DIRECTORY_SLOT = 0x652fb9c2aacdede631a0a6cf00a9f3c8b7d331d104a24e77adea46651273f300;

    /// @notice The address does not answer as a Core does.
    error InvalidCore(address core);
    /// @notice A public key is 64 bytes, or 65 that start with 0x04.
    error InvalidPublicKey(bytes publicKey);
    /// @notice The key belongs to `wallet`, and only that account may publish it.
    error NotCallersPublicKey(address caller, address wallet);

    /// @inheritdoc IPushComm
    function setEPNSCoreAddress(address core) external onlyPushChannelAdmin {
        // Every subscription will ask this question, so an address that cannot answer it would stop them all.
        (bool ok, bytes memory answer) = core.staticcall(abi.encodeCall(IPushCore.isChannelActive, address(0)));
        if (!ok || answer.length != 32 || abi.decode(answer, (uint256)) != 1) revert InvalidCore(core);

        _directory().core = core;
        emit CoreChanged(core);
    }

    /// @inheritdoc IPushComm
    function broadcastUserPublicKey(bytes calldata publicKey) external {
        address wallet = getWalletFromPublicKey(publicKey);
        if (wallet != msg.sender) revert NotCallersPublicKey(msg.sender, wallet);

        User storage user = _addUser(msg.sender);
        if (user.publicKeyRegistered) return;
        user.publicKeyRegistered = true;
        emit PublicKeyRegistered(msg.sender, _coordinates(publicKey));
    }

    /// @inheritdoc IPushComm
    function users(address user)
        external
        view
        returns (bool userActivated, bool publicKeyRegistered, uint256 userStartBlock, uint256 subscribedCount)
    {
        User storage record = _user(user);
        return (record.activated, record.publicKeyRegistered, record.startBlock, record.subscribedCount);
    }

    /// @inheritdoc IPushComm
    function usersCount() external view returns (uint256) {
        return _directory().usersCount;
    }

    /// @inheritdoc IPushComm
    function mapAddressUsers(uint256 index) external view returns (address) {
        return _directory().userAt[index];
    }

    /// @inheritdoc IPushComm
    function EPNSCoreAddress() public view returns (address) {
        return _directory().core;
    }

    /// @inheritdoc IPushComm
    function getWalletFromPublicKey(bytes calldata publicKey) public pure returns (address) {
        return address(uint160(uint256(keccak256(_coordinates(publicKey)))));
    }

    /// @dev Activates `account` unless it already is, and returns its record.
    function _addUser(address account) internal returns (User storage user) {
        user = _user(account);
        if (user.activated) return user;

        user.activated = true;
        user.startBlock = uint64(block.number);
        DirectoryStorage storage $ = _directory();
        $.userAt[$.usersCount++] = account;
    }

    function _user(address account) internal view returns (User storage) {
        return _directory().users[account];
    }

    function _coordinates(bytes calldata publicKey) private pure returns (bytes calldata) {
        if (publicKey.length == 64) return publicKey;
        if (publicKey.length == 65 && publicKey[0] == 0x04) return publicKey[1:];
        revert InvalidPublicKey(publicKey);
    }

    function _directory() private pure returns (DirectoryStorage storage $) {
        assembly {
            $.slot := DIRECTORY_SLOT
        }
    }
}
