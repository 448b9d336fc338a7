// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ICoreRequests} from "../interfaces/ICoreRequests.sol";
import {IPushCore} from "../interfaces/IPushCore.sol";
import {REQUEST_VERSION, RequestHeader, RequestKind} from "../interfaces/Request.sol";
import {INttManager} from "../wormhole/INttManager.sol";
import {IWormhole} from "../wormhole/IWormhole.sol";
import {Ntt} from "../wormhole/Ntt.sol";
import {CoreBridge} from "./CoreBridge.sol";
import {CoreRecovery} from "./CoreRecovery.sol";
import {Headers} from "./Headers.sol";
import {IRequestRules} from "./IRequestRules.sol";

/// @title Taking delivery of a request: its origin, its turn and its tokens, and the record of how it ended
abstract contract CoreDeliveries is CoreBridge, CoreRecovery {
    using Ntt for INttManager;

    /// @dev A digest does not name its manager, and each manager counts its transfers from zero.
    /// @param overtakenUntil The `sentAt` of the account's latest request that ran without waiting for its turn.
    /// @custom:storage-location erc7201:belfry.storage.CoreRequests
    struct RequestsStorage {
        mapping(bytes32 requestId => RequestStatus) statuses;
        mapping(address nttManager => mapping(bytes32 digest => bool)) usedTransfers;
        mapping(uint256 chainId => mapping(address requester => uint256)) overtakenUntil;
    }

    bytes32 private constant REQUESTS_SLOT = 0xb188ff498f7c6035b7df9330e58a009df2939de2e6f614df184e078ddd9e6800;

    /// @dev A request that can never be delivered must not hold up its account for good.
    uint256 private constant MAX_WAIT = 7 days;

    /// @dev Whoever holds a signed request chooses when it runs, and its account may have moved on by another chain.
    uint256 private constant LIFETIME = 90 days;

    /// @inheritdoc ICoreRequests
    function executeVAAv1(bytes calldata vaa) external virtual {
        (IWormhole.Message memory message, RequestHeader memory header) = _verifyRequest(vaa);
        bytes32 requestId = keccak256(message.payload);
        if (requestStatus(requestId) != RequestStatus.Unknown) revert AlreadyExecuted(requestId);
        bool overtaken = _takeTurn(header);
        if (header.amount != 0) _useTransfer(message, header);

        (bool success, bytes memory reason, uint256 credited) = (false, _objection(header, overtaken), header.amount);
        if (reason.length == 0) (success, reason, credited) = _attempt(message.payload, header.amount);
        _requests().statuses[requestId] = success ? RequestStatus.Done : RequestStatus.Failed;
        if (credited != 0) _credit(header.chainId, header.requester, credited);

        emit RequestExecuted(requestId, header.requester, header.chainId, success, reason, credited);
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
        try IRequestRules(address(this)).applyRequest(payload) returns (uint256 refund) {
            return (true, reason, refund);
        } catch (bytes memory broken) {
            // Each call keeps back 1/64 of its gas (EIP-150). So running out, even 18 calls deep, leaves less than a
            // quarter, and a deliverer cannot pass that off as a broken rule.
            if (gasleft() < gasBefore / 4) revert NotEnoughGas();
            return (false, broken, amount);
        }
    }

    /// @dev Reverts while the request must wait for the one before it.
    /// @return overtaken Whether a request that was sent after this one, or in the same second, ran out of turn.
    function _takeTurn(RequestHeader memory header) private returns (bool overtaken) {
        mapping(address => uint256) storage overtakenUntil = _requests().overtakenUntil[header.chainId];
        if (header.sentAt <= overtakenUntil[header.requester]) return true;

        bytes32 previous = header.previous;
        if (previous == 0 || requestStatus(previous) != RequestStatus.Unknown) return false;
        if (block.timestamp < header.sentAt + MAX_WAIT) revert EarlierRequestPending(previous);
        overtakenUntil[header.requester] = header.sentAt;
    }

    /// @dev Proves that this request's own tokens are in Core. A balance would not: they could be another's.
    function _useTransfer(IWormhole.Message memory message, RequestHeader memory header) private whenNotPaused {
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
        _reserve(header.amount, header.sentAt);
    }

    function _verifyRequest(bytes calldata vaa)
        private
        view
        returns (IWormhole.Message memory message, RequestHeader memory header)
    {
        BridgeStorage storage $ = _bridge();
        bool valid;
        (message, valid) = $.wormhole.parseAndVerifyVM(vaa);
        if (!valid) revert InvalidMessage();

        Peer storage spoke = $.peers[message.emitterChainId];
        bytes32 emitter = message.emitter;
        if (emitter == 0 || emitter != spoke.comm) revert UnknownEmitter(message.emitterChainId, emitter);

        header = Headers.read(message.payload);
        if (header.chainId != spoke.chainId) revert UnknownEmitter(message.emitterChainId, emitter);
        if (header.hubWormholeChainId != $.wormholeChainId || header.core != address(this)) {
            revert WrongDestination(header.hubWormholeChainId, header.core);
        }
        // No transfer could prove the part of an amount that NTT does not carry.
        if (header.amount % Ntt.UNIT != 0) revert InvalidMessage();
    }

    /// @return reason The error with which the request fails before any rule is tried, or nothing.
    function _objection(RequestHeader memory header, bool overtaken) private view returns (bytes memory reason) {
        if (header.version != REQUEST_VERSION) return abi.encodeWithSelector(UnknownVersion.selector, header.version);
        if (overtaken) return abi.encodeWithSelector(RequestOvertaken.selector);
        if (block.timestamp >= header.sentAt + LIFETIME) {
            return abi.encodeWithSelector(RequestExpired.selector, header.sentAt);
        }

        bool moves = header.kind == uint8(RequestKind.MoveCredit);
        if (!isRetired(header.chainId)) {
            // A credit that moves skips NTT's rate limit, which is what bounds the harm that a spoke can do.
            if (moves) return abi.encodeWithSelector(SpokeNotRetired.selector, header.chainId);
        } else if (!moves && !_closesOwnChannel(header)) {
            return abi.encodeWithSelector(SpokeClosed.selector, header.chainId);
        }
    }

    /// @dev Whether the request takes back the deposit of a channel that can be reached from its chain alone.
    function _closesOwnChannel(RequestHeader memory header) private view returns (bool) {
        bool closes = header.kind == uint8(RequestKind.DeactivateChannel)
            || header.kind == uint8(RequestKind.DestroyTimeBoundChannel);
        (, bool createdByKey,) = IPushCore(address(this)).channelTerms(header.requester);
        return closes && !createdByKey;
    }

    function _requests() private pure returns (RequestsStorage storage $) {
        assembly {
            $.slot := REQUESTS_SLOT
        }
    }
}
