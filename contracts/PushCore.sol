// SPDX-License-Identifier: MIT
/* solhint-disable no-empty-blocks, one-contract-per-file */
pragma solidity ^0.8.24;

import {CoreBlocking} from "./core/CoreBlocking.sol";
import {CoreCredits} from "./core/CoreCredits.sol";
import {CoreDeliveries} from "./core/CoreDeliveries.sol";
import {CoreFeePool} from "./core/CoreFeePool.sol";
import {CoreRequests} from "./core/CoreRequests.sol";
import {ICoreFunds} from "./interfaces/ICoreFunds.sol";
import {ICoreRequests} from "./interfaces/ICoreRequests.sol";
import {Extended} from "./proxy/Extended.sol";

/// @title The code of the functions that `PushCore` marks `inExtension`
/// @dev It has no initialiser, so at its own address it has no owner, no token and no bridge.
contract CoreExtension is CoreFeePool, CoreCredits, CoreDeliveries {}

/// @title The register of channels, deployed on the hub behind an ERC-1967 proxy
contract PushCore is CoreFeePool, CoreDeliveries, CoreRequests, CoreBlocking, Extended {
    /// @custom:oz-upgrades-unsafe-allow constructor
    constructor() Extended(address(new CoreExtension())) {}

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

    /// @notice Fills in what an older implementation did not store. Every upgrade runs it, and a second run changes
    /// nothing. Only the owner may call.
    function migrate() external onlyOwner {
        _storeHubChainId();
    }

    function executeVAAv1(bytes calldata vaa) external override(CoreDeliveries, ICoreRequests) inExtension {}

    function sendCredit(uint256 chainId, address account)
        external
        payable
        override(CoreCredits, ICoreRequests)
        inExtension
    {}

    function claimCredit(uint256 chainId) external override(CoreCredits, ICoreRequests) inExtension {}

    function setBridge(address wormhole, address nttManager) external override inExtension {}

    function setPeer(uint16 wormholeChainId, uint256 chainId, bytes32 comm, bytes32 token)
        external
        override
        inExtension
    {}

    function setRetired(uint256 chainId, bool retired) external override inExtension {}

    function startRecovery() external override inExtension {}

    function finishRecovery(address to) external override inExtension {}

    function setFeeStaking(address staking) external override(CoreFeePool, ICoreFunds) inExtension {}

    function distributeFees() external override(CoreFeePool, ICoreFunds) inExtension returns (uint256 amount) {}
}
