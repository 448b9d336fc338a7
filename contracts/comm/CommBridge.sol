// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC20Metadata} from "@openzeppelin/contracts/token/ERC20/extensions/IERC20Metadata.sol";
import {Roles} from "../access/Roles.sol";
import {ICommRequests} from "../interfaces/ICommRequests.sol";
import {FormerManagers} from "../wormhole/FormerManagers.sol";
import {INttManager} from "../wormhole/INttManager.sol";
import {IWormhole} from "../wormhole/IWormhole.sol";
import {Ntt} from "../wormhole/Ntt.sol";

/// @title A spoke's way to the hub, and what it costs
abstract contract CommBridge is ICommRequests, Roles {
    using FormerManagers for FormerManagers.History;
    using Ntt for INttManager;

    /// @custom:storage-location erc7201:belfry.storage.CommBridge
    struct BridgeStorage {
        IWormhole wormhole;
        uint16 wormholeChainId;
        uint16 hubWormholeChainId;
        address core;
        address token;
        INttManager nttManager;
        address executor;
        uint128 channelPrice;
        uint128 chatFee;
        FormerManagers.History formerManagers;
    }

    bytes32 private constant BRIDGE_SLOT = 0x6bda2bd54ff10102b4de1355519c35428baa7855add40e750a01fde31ae29400;

    /// @inheritdoc ICommRequests
    function setBridge(
        address token,
        address wormhole,
        address nttManager,
        address executor,
        uint16 hubWormholeChainId,
        address core
    ) external virtual onlyOwner {
        if (wormhole.code.length == 0 || nttManager.code.length == 0 || core == address(0)) revert InvalidBridge();
        if (executor != address(0) && executor.code.length == 0) revert InvalidBridge();
        uint16 wormholeChainId = IWormhole(wormhole).chainId();
        if (!_carries(INttManager(nttManager), token, wormholeChainId, hubWormholeChainId)) revert InvalidBridge();

        BridgeStorage storage $ = _bridge();
        $.formerManagers.noteChange($.nttManager, INttManager(nttManager));
        $.formerManagers.checkSuccessor(INttManager(nttManager), hubWormholeChainId);

        $.wormhole = IWormhole(wormhole);
        $.wormholeChainId = wormholeChainId;
        $.hubWormholeChainId = hubWormholeChainId;
        $.core = core;
        $.token = token;
        $.nttManager = INttManager(nttManager);
        $.executor = executor;

        emit BridgeChanged(token, wormhole, nttManager, executor, hubWormholeChainId, core);
    }

    /// @inheritdoc ICommRequests
    function setMinimums(uint128 channelPrice, uint128 chatFee) external onlyGovernance {
        _setMinimums(channelPrice, chatFee);
    }

    /// @inheritdoc ICommRequests
    function quoteRequest(uint256 amount) external view returns (uint256) {
        (uint256 messageFee, uint256 transferFee) = _fees(amount);
        return messageFee + transferFee;
    }

    /// @inheritdoc ICommRequests
    function bridge()
        external
        view
        returns (
            address token,
            address wormhole,
            address nttManager,
            address executor,
            uint16 hubWormholeChainId,
            address core
        )
    {
        BridgeStorage storage $ = _bridge();
        return ($.token, address($.wormhole), address($.nttManager), $.executor, $.hubWormholeChainId, $.core);
    }

    /// @inheritdoc ICommRequests
    function minimums() public view returns (uint256 channelPrice, uint256 chatFee) {
        BridgeStorage storage $ = _bridge();
        return ($.channelPrice, $.chatFee);
    }

    function __CommBridge_init() internal onlyInitializing {
        _setMinimums(50e18, 10e18);
    }

    function _fees(uint256 amount) internal view returns (uint256 messageFee, uint256 transferFee) {
        BridgeStorage storage $ = _bridge();
        if (address($.wormhole) == address(0)) revert BridgeNotSet();

        messageFee = $.wormhole.messageFee();
        if (amount != 0) transferFee = $.nttManager.quote($.hubWormholeChainId);
    }

    function _bridge() internal pure returns (BridgeStorage storage $) {
        assembly {
            $.slot := BRIDGE_SLOT
        }
    }

    function _setMinimums(uint128 channelPrice, uint128 chatFee) private {
        BridgeStorage storage $ = _bridge();
        $.channelPrice = channelPrice;
        $.chatFee = chatFee;
        emit MinimumsChanged(channelPrice, chatFee);
    }

    /// @dev Core rebuilds a transfer's digest for 18 decimals at both ends. With any other it would never match.
    function _carries(INttManager manager, address token, uint16 from, uint16 to) private view returns (bool) {
        if (from == to || manager.chainId() != from || manager.token() != token) return false;
        (bytes32 hubManager, uint8 hubDecimals) = manager.getPeer(to);
        return hubManager != 0 && hubDecimals == 18 && IERC20Metadata(token).decimals() == 18;
    }
}
