// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {CoreFeePool} from "./core/CoreFeePool.sol";
import {CoreRequests} from "./core/CoreRequests.sol";

/// @title The register of channels, deployed on the hub behind an ERC-1967 proxy
contract PushCore is CoreFeePool, CoreRequests {
    /// @custom:oz-upgrades-unsafe-allow constructor
    constructor() {
        _disableInitializers();
    }

    /// @notice Sets up the proxy. Channels can be created once Comm's admin has called `setEPNSCoreAddress`.
    /// @param initialOwner Who may upgrade, and name the staking contract.
    /// @param admin The first admin, and the first holder of the governance role.
    /// @param token An ERC-20 with 18 decimals, for fees and deposits.
    /// @param comm The Comm of this chain.
    function initialize(address initialOwner, address admin, address token, address comm) external initializer {
        __Roles_init(initialOwner, admin);
        __Pausable_init();
        __CoreFunds_init(token);
        __CoreChannels_init(comm);
    }
}
