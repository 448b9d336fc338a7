// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ICoreRequests} from "../interfaces/ICoreRequests.sol";
import {HEADER_SIZE, REQUEST_VERSION, RequestHeader, RequestKind, takesTokens} from "../interfaces/Request.sol";
import {INttManager} from "../wormhole/INttManager.sol";
import {IWormhole} from "../wormhole/IWormhole.sol";
import {Ntt} from "../wormhole/Ntt.sol";
import {CoreBridge} from "./CoreBridge.sol";
import {CoreLifecycle} from "./CoreLifecycle.sol";
import {CorePayments} from "./CorePayments.sol";
import {Requester} from "./Requester.sol";

/// @title Running the requests that arrive from spokes
abstract contract CoreRequests is CoreBridge, CorePayments, CoreLifecycle {
    using Ntt for INttManager;

    /// @dev A digest does not name its manager, and each manager counts its transfers from zero.
    /// @custom:storage-location erc7201:belfry.storage.CoreRequests
    struct RequestsStorage {
        mapping(bytes32 requestId => RequestStatus) statuses;
        mapping(address nttManager => mapping(bytes32 digest => bool)) usedTransfers;
    }

    bytes32 private constant REQUESTS_SLOT = 0xb188ff498f7c6035b7df9330e58a009df2939de2e6f614df184e078ddd9e6800;

    /// @dev A request that can never be delivered must not hold up its account for good.
    uint256 private constant MAX_WAIT = 7 days;

    /// @inheritdoc ICoreRequests
    function executeVAAv1(bytes calldata vaa) external {
        (IWormhole.Message memory message, RequestHeader memory header) = _verifyRequest(vaa);
        bytes32 requestId = keccak256(message.payload);
        _checkTurn(requestId, header);
        if (header.amount != 0) {
            _requireNotPaused();
            _useTransfer(message, header);
        }

        (bool success, bytes memory reason, uint256 credited) = _attempt(message.payload, header.amount);
        _requests().statuses[requestId] = success ? RequestStatus.Done : RequestStatus.Failed;
        if (credited != 0) _credit(header.chainId, header.requester, credited);

        emit RequestExecuted(requestId, header.requester, header.chainId, success, reason, credited);
    }

    /// @notice Runs a verified request in a call of its own, so that a broken rule undoes only that call.
    /// Only Core may call.
    /// @return refund What the requester is owed in return.
    function applyRequest(bytes calldata payload) external returns (uint256 refund) {
        if (msg.sender != address(this)) revert CallerNotSelf(msg.sender);
        RequestHeader memory header = _headerOf(payload);
        if (header.version != REQUEST_VERSION) revert UnknownVersion(header.version);

        Requester memory requester = Requester(header.requester, header.chainId, header.byKey);
        RequestKind kind = RequestKind(header.kind);
        bytes calldata args = payload[HEADER_SIZE:];
        if (!takesTokens(kind)) return header.amount + _applyRefunding(requester, kind, args);
        _applyPaying(requester, kind, args, header.amount);
    }

    /// @inheritdoc ICoreRequests
    function requestStatus(bytes32 requestId) public view returns (RequestStatus) {
        return _requests().statuses[requestId];
    }

    function _attempt(bytes memory payload, uint256 amount)
        private
        returns (bool success, bytes memory reason, uint256 credited)
    {
        uint256 gasBefore = gasleft();
        try this.applyRequest(payload) returns (uint256 refund) {
            return (true, reason, refund);
        } catch (bytes memory broken) {
            // Each call keeps back 1/64 of its gas (EIP-150). So running out, even 18 calls deep, leaves less than a
            // quarter, and a deliverer cannot pass that off as a broken rule.
            if (gasleft() < gasBefore / 4) revert NotEnoughGas();
            return (false, broken, amount);
        }
    }

    function _applyPaying(Requester memory requester, RequestKind kind, bytes calldata args, uint256 amount) private {
        if (kind == RequestKind.CreateChannel) {
            (uint8 channelType, bytes memory identity, uint256 expiryTime) = abi.decode(args, (uint8, bytes, uint256));
            _createChannel(requester, channelType, identity, amount, expiryTime);
        } else if (kind == RequestKind.UpdateChannelMeta) {
            _updateIdentity(requester, abi.decode(args, (bytes)), amount);
        } else if (kind == RequestKind.CreateChannelSettings) {
            (uint256 options, string memory settings, string memory description) =
                abi.decode(args, (uint256, string, string));
            _setSettings(requester, options, settings, description, amount);
        } else if (kind == RequestKind.ReactivateChannel) {
            _reactivate(requester, amount);
        } else if (kind == RequestKind.ChatRequest) {
            _requestChat(requester, abi.decode(args, (address)), amount);
        } else {
            (uint8 feeId, Percentage memory share, address recipient) = abi.decode(args, (uint8, Percentage, address));
            _requestArbitrary(requester, feeId, share, recipient, amount);
        }
    }

    function _applyRefunding(Requester memory requester, RequestKind kind, bytes calldata args)
        private
        returns (uint256 refund)
    {
        if (kind == RequestKind.DeactivateChannel) return _deactivate(requester);
        if (kind == RequestKind.DestroyTimeBoundChannel) return _destroy(requester, requester.account);
        return _claim(requester, abi.decode(args, (uint256)));
    }

    /// @dev Proves that this request's own tokens are in Core. A balance would not: they could be another's.
    function _useTransfer(IWormhole.Message memory message, RequestHeader memory header) private {
        BridgeStorage storage $ = _bridge();
        address manager = header.hubNttManager;
        if (!$.knownManagers[manager]) revert UnknownNttManager(manager);

        uint16 from = message.emitterChainId;
        bytes32 digest = Ntt.inboundDigest(
            from, header.transferId, message.emitter, $.peers[from].token, header.amount, header.hubWormholeChainId
        );
        mapping(bytes32 => bool) storage used = _requests().usedTransfers[manager];
        if (used[digest]) revert TransferAlreadyUsed(digest);
        if (!INttManager(manager).hasArrived(digest)) revert TokensNotArrived(digest);

        used[digest] = true;
    }

    function _verifyRequest(bytes calldata vaa)
        private
        view
        returns (IWormhole.Message memory message, RequestHeader memory header)
    {
        BridgeStorage storage $ = _bridge();
        bool valid;
        (message, valid) = $.wormhole.parseAndVerifyVM(vaa);
        if (!valid || message.payload.length < HEADER_SIZE) revert InvalidMessage();

        Peer storage spoke = $.peers[message.emitterChainId];
        bytes32 emitter = message.emitter;
        if (emitter == 0 || emitter != spoke.comm) revert UnknownEmitter(message.emitterChainId, emitter);

        header = _headerOf(message.payload);
        if (header.chainId != spoke.chainId) revert UnknownEmitter(message.emitterChainId, emitter);
        if (header.hubWormholeChainId != $.wormholeChainId || header.core != address(this)) {
            revert WrongDestination(header.hubWormholeChainId, header.core);
        }
        // No transfer could prove the part of an amount that NTT does not carry.
        if (header.amount % Ntt.UNIT != 0) revert InvalidMessage();
    }

    function _checkTurn(bytes32 requestId, RequestHeader memory header) private view {
        if (requestStatus(requestId) != RequestStatus.Unknown) revert AlreadyExecuted(requestId);

        bytes32 previous = header.previous;
        bool waiting = previous != 0 && requestStatus(previous) == RequestStatus.Unknown;
        if (waiting && block.timestamp < header.sentAt + MAX_WAIT) revert EarlierRequestPending(previous);
    }

    function _headerOf(bytes memory payload) private pure returns (RequestHeader memory) {
        return abi.decode(payload, (RequestHeader));
    }

    function _requests() private pure returns (RequestsStorage storage $) {
        assembly {
            $.slot := REQUESTS_SLOT
        }
    }
}
