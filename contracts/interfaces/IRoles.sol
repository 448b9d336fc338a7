// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title The admin and governance roles of Comm and Core
/// @notice A third role, the ERC-173 `owner`, alone may upgrade. It can replace both, and neither can replace it.
interface IRoles {
    /// @notice The admin role moved.
    event PushChannelAdminChanged(address indexed previous, address indexed admin);
    /// @notice The governance role moved.
    event GovernanceChanged(address indexed previous, address indexed governance);

    /// @notice The call is for the admin. The owner may make it only to move a role.
    error CallerNotAdmin(address caller);
    /// @notice Only governance may make this call.
    error CallerNotGovernance(address caller);
    /// @notice The new admin must differ from the present one.
    error AlreadyAdmin(address admin);
    /// @notice The zero address cannot hold a role or be a delegate.
    error ZeroAddress();

    /// @notice Hands the admin role to `admin` at once. Only the admin or the owner may call.
    function transferPushChannelAdminControl(address admin) external;

    /// @notice Hands the governance role to `account`. Only the admin or the owner may call.
    function setGovernanceAddress(address account) external;

    /// @notice The admin, who also sends as channel zero.
    function pushChannelAdmin() external view returns (address);

    /// @notice The holder of the governance role, at first the admin.
    function governance() external view returns (address);
}
