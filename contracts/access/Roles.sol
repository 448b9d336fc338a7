// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IRoles} from "../interfaces/IRoles.sol";
import {Owned} from "./Owned.sol";

/// @title Owner, admin and governance
abstract contract Roles is IRoles, Owned {
    /// @custom:storage-location erc7201:belfry.storage.Roles
    struct RolesStorage {
        address admin;
        address governance;
    }

    bytes32 private constant ROLES_SLOT = 0xaf854c67210a910ea02f39044247f3ba8640e654de7a6e155db1036ec0eb3f00;

    modifier onlyPushChannelAdmin() {
        _checkAdmin();
        _;
    }

    /// @dev The owner is how a lost or stolen admin key is replaced.
    modifier onlyAdminOrOwner() {
        if (msg.sender != owner()) _checkAdmin();
        _;
    }

    modifier onlyGovernance() {
        _checkGovernance();
        _;
    }

    /// @inheritdoc IRoles
    function transferPushChannelAdminControl(address admin) external onlyAdminOrOwner {
        if (admin == pushChannelAdmin()) revert AlreadyAdmin(admin);
        _setAdmin(admin);
    }

    /// @inheritdoc IRoles
    function setGovernanceAddress(address account) external onlyAdminOrOwner {
        _setGovernance(account);
    }

    /// @inheritdoc IRoles
    function pushChannelAdmin() public view returns (address) {
        return _roles().admin;
    }

    /// @inheritdoc IRoles
    function governance() public view returns (address) {
        return _roles().governance;
    }

    function __Roles_init(address initialOwner, address admin) internal onlyInitializing {
        __Ownable_init(initialOwner);
        _setAdmin(admin);
        _setGovernance(admin);
    }

    function _setAdmin(address admin) private {
        if (admin == address(0)) revert ZeroAddress();
        emit PushChannelAdminChanged(pushChannelAdmin(), admin);
        _roles().admin = admin;
    }

    function _setGovernance(address account) private {
        if (account == address(0)) revert ZeroAddress();
        emit GovernanceChanged(governance(), account);
        _roles().governance = account;
    }

    function _checkAdmin() private view {
        if (msg.sender != pushChannelAdmin()) revert CallerNotAdmin(msg.sender);
    }

    function _checkGovernance() private view {
        if (msg.sender != governance()) revert CallerNotGovernance(msg.sender);
    }

    function _roles() private pure returns (RolesStorage storage $) {
        assembly {
            $.slot := ROLES_SLOT
        }
    }
}
