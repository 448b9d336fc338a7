// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {callerIsKey} from "../access/Keys.sol";
import {ICommRequests} from "../interfaces/ICommRequests.sol";
import {ICorePayments} from "../interfaces/ICorePayments.sol";
import {REQUEST_VERSION, RequestHeader, RequestKind, takesTokens} from "../interfaces/Request.sol";
import {FormerManagers} from "../wormhole/FormerManagers.sol";
import {IExecutor} from "../wormhole/IExecutor.sol";
import {INttManager} from "../wormhole/INttManager.sol";
import {NativeFee} from "../wormhole/NativeFee.sol";
import {Ntt, toUniversal} from "../wormhole/Ntt.sol";
import {CommBridge} from "./CommBridge.sol";
import {RequestChecks} from "./RequestChecks.sol";

/// @title Sending requests, and their tokens, from a spoke to Core
abstract contract CommRequests is CommBridge {
    using FormerManagers for FormerManagers.History;
    using Ntt for INttManager;
    using SafeERC20 for IERC20;

    /// @dev What a request left with: enough to order its deliveries, and to return the value that it did not use.
    struct Sent {
        bytes32 requestId;
        uint64 sequence;
        uint64 transferId;
        address hubNttManager;
        uint256 cost;
    }

    /// @custom:storage-location erc7201:belfry.storage.CommRequests
    struct RequestsStorage {
        mapping(address requester => bytes32 requestId) last;
    }

    bytes32 private constant REQUESTS_SLOT = 0x32dd267cbc634d0b04f02c2ec0323c3ee0b2afb748e9094298f4c5b5c5dd6a00;

    /// @dev Wormhole's consistency level at which guardians wait for finality.
    uint8 private constant FINALIZED = 1;

    /// @dev The Executor's relay instruction that names a gas limit and a value.
    uint8 private constant GAS_INSTRUCTION = 1;

    /// @inheritdoc ICommRequests
    function createChannel(uint8 channelType, bytes calldata identity, uint256 amount, uint256 expiryTime)
        external
        payable
        virtual
        returns (bytes32 requestId)
    {
        return _request(RequestKind.CreateChannel, abi.encode(channelType, identity, expiryTime), amount);
    }

    /// @inheritdoc ICommRequests
    function updateChannelMeta(bytes calldata identity, uint256 amount)
        external
        payable
        virtual
        returns (bytes32 requestId)
    {
        return _request(RequestKind.UpdateChannelMeta, abi.encode(identity), amount);
    }

    /// @inheritdoc ICommRequests
    function createChannelSettings(
        uint256 options,
        string calldata settings,
        string calldata description,
        uint256 amount
    ) external payable virtual returns (bytes32 requestId) {
        return _request(RequestKind.CreateChannelSettings, abi.encode(options, settings, description), amount);
    }

    /// @inheritdoc ICommRequests
    function reactivateChannel(uint256 amount) external payable virtual returns (bytes32 requestId) {
        return _request(RequestKind.ReactivateChannel, "", amount);
    }

    /// @inheritdoc ICommRequests
    function createIncentivizedChatRequest(address recipient, uint256 amount)
        external
        payable
        virtual
        returns (bytes32 requestId)
    {
        return _request(RequestKind.ChatRequest, abi.encode(recipient), amount);
    }

    /// @inheritdoc ICommRequests
    function createArbitraryRequest(
        uint8 feeId,
        ICorePayments.Percentage calldata feePercentage,
        address recipient,
        uint256 amount
    ) external payable virtual returns (bytes32 requestId) {
        return _request(RequestKind.ArbitraryRequest, abi.encode(feeId, feePercentage, recipient), amount);
    }

    /// @inheritdoc ICommRequests
    function deactivateChannel() external payable virtual returns (bytes32 requestId) {
        return _request(RequestKind.DeactivateChannel, "", 0);
    }

    /// @inheritdoc ICommRequests
    function destroyTimeBoundChannel() external payable virtual returns (bytes32 requestId) {
        return _request(RequestKind.DestroyTimeBoundChannel, "", 0);
    }

    /// @inheritdoc ICommRequests
    function withdraw(uint256 amount) external payable virtual returns (bytes32 requestId) {
        return _request(RequestKind.Withdraw, abi.encode(amount), 0);
    }

    /// @inheritdoc ICommRequests
    function moveCredit(address to) external payable virtual returns (bytes32 requestId) {
        return _request(RequestKind.MoveCredit, abi.encode(to), 0);
    }

    /// @inheritdoc ICommRequests
    function requestWithExecutor(
        RequestKind kind,
        bytes calldata args,
        uint256 amount,
        ExecutorOrder calldata transferOrder,
        ExecutorOrder calldata messageOrder
    ) external payable virtual returns (bytes32 requestId) {
        BridgeStorage storage $ = _bridge();
        if ($.executor == address(0)) revert ExecutorNotSet();
        if (!takesTokens(kind) && transferOrder.value != 0) revert NoTokensNeeded(kind);

        Sent memory sent = _send(kind, args, amount, transferOrder.value + messageOrder.value);

        if (amount != 0) {
            bytes32 manager = toUniversal(address($.nttManager));
            bytes memory transfer = abi.encodePacked("ERN1", $.wormholeChainId, manager, uint256(sent.transferId));
            _order(transferOrder, sent.hubNttManager, transfer);
        }
        bytes memory message = abi.encodePacked("ERV1", $.wormholeChainId, toUniversal(address(this)), sent.sequence);
        _order(messageOrder, $.core, message);

        NativeFee.returnExcess(sent.cost);
        return sent.requestId;
    }

    function _request(RequestKind kind, bytes memory args, uint256 amount) private returns (bytes32 requestId) {
        Sent memory sent = _send(kind, args, amount, 0);
        NativeFee.returnExcess(sent.cost);
        return sent.requestId;
    }

    function _send(RequestKind kind, bytes memory args, uint256 amount, uint256 deliveryFees)
        private
        returns (Sent memory sent)
    {
        (uint256 messageFee, uint256 transferFee) = _fees(amount);
        _checkAmount(kind, amount);
        args = RequestChecks.check(kind, args, amount, _bridge().core);
        sent.cost = messageFee + transferFee + deliveryFees;
        NativeFee.check(sent.cost);

        if (amount != 0) (sent.hubNttManager, sent.transferId) = _sendTokens(amount, transferFee);

        bytes memory payload = bytes.concat(abi.encode(_header(kind, amount, sent)), args);
        sent.requestId = keccak256(payload);
        _requests().last[msg.sender] = sent.requestId;

        sent.sequence = _bridge().wormhole.publishMessage{value: messageFee}(0, payload, FINALIZED);
        emit RequestSent(sent.requestId, msg.sender, uint8(kind), amount, sent.sequence);
    }

    function _sendTokens(uint256 amount, uint256 fee) private returns (address hubNttManager, uint64 transferId) {
        BridgeStorage storage $ = _bridge();
        IERC20 token = IERC20($.token);
        hubNttManager = address(uint160(uint256($.formerManagers.noteTransfer($.nttManager, $.hubWormholeChainId))));

        token.safeTransferFrom(msg.sender, address(this), amount);
        transferId = $.nttManager.send(token, amount, $.hubWormholeChainId, $.core, fee);
    }

    function _order(ExecutorOrder calldata order, address to, bytes memory request) private {
        BridgeStorage storage $ = _bridge();
        bytes memory instructions = abi.encodePacked(GAS_INSTRUCTION, order.gasLimit, uint128(0));
        IExecutor($.executor).requestExecution{value: order.value}(
            $.hubWormholeChainId, toUniversal(to), msg.sender, order.signedQuote, request, instructions
        );
    }

    function _header(RequestKind kind, uint256 amount, Sent memory sent) private view returns (RequestHeader memory) {
        BridgeStorage storage $ = _bridge();
        return RequestHeader({
            version: REQUEST_VERSION,
            kind: uint8(kind),
            hubWormholeChainId: $.hubWormholeChainId,
            core: $.core,
            chainId: block.chainid,
            requester: msg.sender,
            byKey: callerIsKey(),
            previous: _requests().last[msg.sender],
            sentAt: block.timestamp,
            amount: amount,
            hubNttManager: sent.hubNttManager,
            transferId: sent.transferId
        });
    }

    function _checkAmount(RequestKind kind, uint256 amount) private view {
        if (!takesTokens(kind)) {
            if (amount != 0) revert NoTokensNeeded(kind);
            return;
        }
        uint256 minimum = Math.max(_minimumFor(kind), Ntt.UNIT);
        if (amount < minimum) revert AmountTooLow(amount, minimum);
        if (amount % Ntt.UNIT != 0) revert AmountTooFine(amount, Ntt.UNIT);
    }

    function _minimumFor(RequestKind kind) private view returns (uint256) {
        if (kind == RequestKind.ArbitraryRequest) return 0;
        (uint256 channelPrice, uint256 chatFee) = minimums();
        return kind == RequestKind.ChatRequest ? chatFee : channelPrice;
    }

    function _requests() private pure returns (RequestsStorage storage $) {
        assembly {
            $.slot := REQUESTS_SLOT
        }
    }
}
