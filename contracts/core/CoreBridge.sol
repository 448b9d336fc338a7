// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ICoreRequests} from "../interfaces/ICoreRequests.sol";
import {FormerManagers} from "../wormhole/FormerManagers.sol";
import {INttManager} from "../wormhole/INttManager.sol";
import {IWormhole} from "../wormhole/IWormhole.sol";
import {CoreFunds} from "./CoreFunds.sol";

/// @title The hub's end of the bridge, and its spokes
abstract contract CoreBridge is ICoreRequests, CoreFunds {
    using FormerManagers for FormerManagers.History;

    struct Peer {
        uint256 chainId;
        bytes32 comm;
        bytes32 token;
    }

    /// @dev Nothing leaves `knownManagers` or `routes`, so that no change of the bridge strands tokens.
    /// @param spokes The Wormhole chain ids that `setPeer` has been given since this field was added.
    /// @custom:storage-location erc7201:belfry.storage.CoreBridge
    struct BridgeStorage {
        IWormhole wormhole;
        uint16 wormholeChainId;
        INttManager nttManager;
        mapping(address nttManager => bool) knownManagers;
        mapping(uint16 wormholeChainId => Peer) peers;
        mapping(uint256 chainId => uint16 wormholeChainId) routes;
        mapping(uint256 chainId => bool) retired;
        FormerManagers.History formerManagers;
        uint16[] spokes;
    }

    bytes32 private constant BRIDGE_SLOT = 0xbf3be8731a2de047db7298fd1f64ebaf2f6618945e5aef99df3cc2441d957c00;

    /// @inheritdoc ICoreRequests
    function setBridge(address wormhole, address nttManager) external virtual onlyOwner {
        if (wormhole.code.length == 0 || nttManager.code.length == 0) revert InvalidBridge();
        INttManager manager = INttManager(nttManager);
        uint16 wormholeChainId = IWormhole(wormhole).chainId();
        if (manager.token() != PUSH_TOKEN_ADDRESS() || manager.chainId() != wormholeChainId) revert InvalidBridge();

        BridgeStorage storage $ = _bridge();
        $.formerManagers.noteChange($.nttManager, manager);
        for (uint256 i = 0; i < $.spokes.length; ++i) {
            $.formerManagers.checkSuccessor(manager, $.spokes[i]);
        }

        $.wormhole = IWormhole(wormhole);
        $.wormholeChainId = wormholeChainId;
        $.nttManager = manager;
        $.knownManagers[nttManager] = true;

        emit BridgeChanged(wormhole, nttManager);
    }

    /// @inheritdoc ICoreRequests
    function setPeer(uint16 wormholeChainId, uint256 chainId, bytes32 comm, bytes32 token) external virtual onlyOwner {
        BridgeStorage storage $ = _bridge();
        uint16 route = $.routes[chainId];
        Peer storage current = $.peers[route];
        bool taken = route != wormholeChainId && current.chainId == chainId && current.comm != 0;
        bool isHub = wormholeChainId == $.wormholeChainId || chainId == hubChainId() || chainId == block.chainid;
        if (taken || isHub || wormholeChainId == 0 || chainId == 0) revert InvalidPeer(wormholeChainId, chainId);

        _listSpoke(wormholeChainId);
        $.peers[wormholeChainId] = Peer(chainId, comm, token);
        $.routes[chainId] = wormholeChainId;

        emit PeerChanged(wormholeChainId, chainId, comm, token);
    }

    /// @inheritdoc ICoreRequests
    function setRetired(uint256 chainId, bool retired) external virtual onlyOwner {
        _routeTo(chainId);

        _bridge().retired[chainId] = retired;
        emit RetirementChanged(chainId, retired);
    }

    /// @inheritdoc ICoreRequests
    function bridge() external view returns (address wormhole, address nttManager) {
        BridgeStorage storage $ = _bridge();
        return (address($.wormhole), address($.nttManager));
    }

    /// @inheritdoc ICoreRequests
    function peer(uint16 wormholeChainId) external view returns (uint256 chainId, bytes32 comm, bytes32 token) {
        Peer storage spoke = _bridge().peers[wormholeChainId];
        return (spoke.chainId, spoke.comm, spoke.token);
    }

    /// @inheritdoc ICoreRequests
    function isRetired(uint256 chainId) public view returns (bool) {
        return _bridge().retired[chainId];
    }

    function _routeTo(uint256 chainId) internal view returns (uint16 wormholeChainId) {
        wormholeChainId = _bridge().routes[chainId];
        if (wormholeChainId == 0) revert UnknownChain(chainId);
    }

    function _bridge() internal pure returns (BridgeStorage storage $) {
        assembly {
            $.slot := BRIDGE_SLOT
        }
    }

    /// @dev A spoke can have a peer and be missing from the list, which is younger than `peers`.
    function _listSpoke(uint16 wormholeChainId) private {
        uint16[] storage spokes = _bridge().spokes;
        for (uint256 i = 0; i < spokes.length; ++i) {
            if (spokes[i] == wormholeChainId) return;
        }
        spokes.push(wormholeChainId);
    }
}
