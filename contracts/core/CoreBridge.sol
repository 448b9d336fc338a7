// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ICoreRequests} from "../interfaces/ICoreRequests.sol";
import {INttManager} from "../wormhole/INttManager.sol";
import {IWormhole} from "../wormhole/IWormhole.sol";
import {NativeFee} from "../wormhole/NativeFee.sol";
import {Ntt} from "../wormhole/Ntt.sol";
import {CoreFunds} from "./CoreFunds.sol";

/// @title Core's spokes, and the way by which credits return to them
abstract contract CoreBridge is ICoreRequests, CoreFunds {
    using Ntt for INttManager;

    struct Peer {
        uint256 chainId;
        bytes32 comm;
        bytes32 token;
    }

    /// @dev Nothing leaves `knownManagers` or `routes`, so that no change of the bridge strands tokens.
    /// @custom:storage-location erc7201:belfry.storage.CoreBridge
    struct BridgeStorage {
        IWormhole wormhole;
        uint16 wormholeChainId;
        INttManager nttManager;
        mapping(address nttManager => bool) knownManagers;
        mapping(uint16 wormholeChainId => Peer) peers;
        mapping(uint256 chainId => uint16 wormholeChainId) routes;
    }

    bytes32 private constant BRIDGE_SLOT = 0xbf3be8731a2de047db7298fd1f64ebaf2f6618945e5aef99df3cc2441d957c00;

    /// @inheritdoc ICoreRequests
    function sendCredit(uint256 chainId, address account) external payable {
        uint256 fee = quoteCredit(chainId);
        NativeFee.check(fee);
        uint256 amount = creditOf(chainId, account);
        amount -= amount % Ntt.UNIT;
        if (amount == 0) revert NoCreditToSend(chainId, account);

        _debit(chainId, account, amount);

        uint64 transferId = _bridge().nttManager.send(_token(), amount, _routeTo(chainId), account, fee);
        emit CreditSent(chainId, account, amount, transferId);
        NativeFee.returnExcess(fee);
    }

    /// @inheritdoc ICoreRequests
    function setBridge(address wormhole, address nttManager) external onlyOwner {
        if (wormhole.code.length == 0 || nttManager.code.length == 0) revert InvalidBridge();
        INttManager manager = INttManager(nttManager);
        uint16 wormholeChainId = IWormhole(wormhole).chainId();
        if (manager.token() != PUSH_TOKEN_ADDRESS() || manager.chainId() != wormholeChainId) revert InvalidBridge();

        BridgeStorage storage $ = _bridge();
        $.wormhole = IWormhole(wormhole);
        $.wormholeChainId = wormholeChainId;
        $.nttManager = manager;
        $.knownManagers[nttManager] = true;

        emit BridgeChanged(wormhole, nttManager);
    }

    /// @inheritdoc ICoreRequests
    function setPeer(uint16 wormholeChainId, uint256 chainId, bytes32 comm, bytes32 token) external onlyOwner {
        BridgeStorage storage $ = _bridge();
        uint16 route = $.routes[chainId];
        Peer storage current = $.peers[route];
        bool taken = route != wormholeChainId && current.chainId == chainId && current.comm != 0;
        bool isHub = wormholeChainId == $.wormholeChainId || chainId == block.chainid;
        if (taken || isHub || wormholeChainId == 0 || chainId == 0) revert InvalidPeer(wormholeChainId, chainId);

        $.peers[wormholeChainId] = Peer(chainId, comm, token);
        $.routes[chainId] = wormholeChainId;

        emit PeerChanged(wormholeChainId, chainId, comm, token);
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
    function creditOf(uint256 chainId, address account) public view returns (uint256) {
        return _owedOn(chainId, account);
    }

    /// @inheritdoc ICoreRequests
    function quoteCredit(uint256 chainId) public view returns (uint256) {
        return _bridge().nttManager.quote(_routeTo(chainId));
    }

    function _bridge() internal pure returns (BridgeStorage storage $) {
        assembly {
            $.slot := BRIDGE_SLOT
        }
    }

    function _routeTo(uint256 chainId) private view returns (uint16 wormholeChainId) {
        wormholeChainId = _bridge().routes[chainId];
        if (wormholeChainId == 0) revert UnknownChain(chainId);
    }
}
