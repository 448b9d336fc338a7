// SPDX-License-Identifier: MIT
/* solhint-disable no-empty-blocks, one-contract-per-file */
pragma solidity ^0.8.24;

import {CommAliases} from "./comm/CommAliases.sol";
import {CommBatches} from "./comm/CommBatches.sol";
import {CommRequests} from "./comm/CommRequests.sol";
import {CommSignedCalls} from "./comm/CommSignedCalls.sol";
import {ICorePayments} from "./interfaces/ICorePayments.sol";
import {IPushComm} from "./interfaces/IPushComm.sol";
import {RequestKind} from "./interfaces/Request.sol";
import {Extended} from "./proxy/Extended.sol";

/// @title The code of the functions that `PushComm` marks `inExtension`
/// @dev It has no initialiser, so at its own address it has no owner and no bridge.
contract CommExtension is CommRequests {}

/// @title Notifications and subscriptions, deployed on every chain behind an ERC-1967 proxy
contract PushComm is CommSignedCalls, CommBatches, CommAliases, CommRequests, Extended {
    /// @custom:oz-upgrades-unsafe-allow constructor
    constructor() Extended(address(new CommExtension())) {}

    /// @notice Sets up the proxy. On the hub, the admin then calls `setEPNSCoreAddress`.
    /// @param initialOwner Who may upgrade.
    /// @param admin The first admin, and the first holder of the governance role.
    /// @param nameOfChain What `chainName` returns and alias claims carry.
    function initialize(address initialOwner, address admin, string calldata nameOfChain) external initializer {
        __Roles_init(initialOwner, admin);
        __CommAliases_init(nameOfChain);
        __CommBridge_init();
    }

    function createChannel(uint8 channelType, bytes calldata identity, uint256 amount, uint256 expiryTime)
        external
        payable
        override
        inExtension
        returns (bytes32 requestId)
    {}

    function updateChannelMeta(bytes calldata identity, uint256 amount)
        external
        payable
        override
        inExtension
        returns (bytes32 requestId)
    {}

    function createChannelSettings(
        uint256 options,
        string calldata settings,
        string calldata description,
        uint256 amount
    ) external payable override inExtension returns (bytes32 requestId) {}

    function reactivateChannel(uint256 amount) external payable override inExtension returns (bytes32 requestId) {}

    function createIncentivizedChatRequest(address recipient, uint256 amount)
        external
        payable
        override
        inExtension
        returns (bytes32 requestId)
    {}

    function createArbitraryRequest(
        uint8 feeId,
        ICorePayments.Percentage calldata feePercentage,
        address recipient,
        uint256 amount
    ) external payable override inExtension returns (bytes32 requestId) {}

    function deactivateChannel() external payable override inExtension returns (bytes32 requestId) {}

    function destroyTimeBoundChannel() external payable override inExtension returns (bytes32 requestId) {}

    function withdraw(uint256 amount) external payable override inExtension returns (bytes32 requestId) {}

    function moveCredit(address to) external payable override inExtension returns (bytes32 requestId) {}

    function requestWithExecutor(
        RequestKind kind,
        bytes calldata args,
        uint256 amount,
        ExecutorOrder calldata transferOrder,
        ExecutorOrder calldata messageOrder
    ) external payable override inExtension returns (bytes32 requestId) {}

    function setBridge(
        address token,
        address wormhole,
        address nttManager,
        address executor,
        uint16 hubWormholeChainId,
        address core
    ) external override inExtension {}

    /// @inheritdoc IPushComm
    function isMigrationComplete() external pure returns (bool) {
        return true;
    }
}
