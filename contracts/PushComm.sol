// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {CommAliases} from "./comm/CommAliases.sol";
import {CommBatches} from "./comm/CommBatches.sol";
import {CommRequests} from "./comm/CommRequests.sol";
import {CommSignedCalls} from "./comm/CommSignedCalls.sol";
import {IPushComm} from "./interfaces/IPushComm.sol";

/// @title Notifications and subscriptions, deployed on every chain behind an ERC-1967 proxy
contract PushComm is CommSignedCalls, CommBatches, CommAliases, CommRequests {
    /// @custom:oz-upgrades-unsafe-allow constructor
    constructor() {
        _disableInitializers();
    }

    /// @notice Sets up the proxy. On the hub, the admin then calls `setEPNSCoreAddress`.
    /// @param initialOwner Who may upgrade.
    /// @param admin The first admin, and the first holder of the governance role.
    /// @param nameOfChain What `chainName` returns and alias claims carry.
    function initialize(address initialOwner, address admin, string calldata nameOfChain) external initializer {
        __Roles_init(initialOwner, admin);
        __CommAliases_init(nameOfChain);
        __CommBridge_init();
    }

    /// @inheritdoc IPushComm
    function isMigrationComplete() external pure returns (bool) {
        return true;
    }
}
