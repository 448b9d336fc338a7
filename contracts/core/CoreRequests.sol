// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {HEADER_SIZE, RequestHeader, RequestKind, takesTokens} from "../interfaces/Request.sol";
import {Arguments} from "./Arguments.sol";
import {CoreCredits} from "./CoreCredits.sol";
import {CoreLifecycle} from "./CoreLifecycle.sol";
import {CorePayments} from "./CorePayments.sol";
import {IRequestRules} from "./IRequestRules.sol";
import {Requester} from "./Requester.sol";

/// @title Which rule each kind of request runs
abstract contract CoreRequests is IRequestRules, CoreCredits, CorePayments, CoreLifecycle {
    /// @dev An arbitrary request's fee id and percentage, which stand before its recipient.
    uint256 private constant FEE_TERMS_SIZE = 3 * 32;

    /// @inheritdoc IRequestRules
    function applyRequest(bytes calldata payload) external returns (uint256 refund) {
        if (msg.sender != address(this)) revert CallerNotSelf(msg.sender);
        RequestHeader calldata header;
        // The header's fields are static and have been checked, so it can be read where it lies.
        assembly {
            header := payload.offset
        }

        Requester memory requester = Requester(header.requester, header.chainId, header.byKey);
        RequestKind kind = RequestKind(header.kind);
        bytes calldata args = payload[HEADER_SIZE:];
        if (!takesTokens(kind)) return header.amount + _applyRefunding(requester, kind, args);
        _applyPaying(requester, kind, args, header.amount);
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
            (uint256 chainId, address recipient) = _recipientIn(args, requester.chainId);
            _requestChat(requester.account, chainId, recipient, amount);
        } else {
            (uint8 feeId, Percentage memory share) = abi.decode(args, (uint8, Percentage));
            (uint256 chainId, address recipient) = _recipientIn(args[FEE_TERMS_SIZE:], requester.chainId);
            _requestArbitrary(requester.account, feeId, share, chainId, recipient, amount);
        }
    }

    function _applyRefunding(Requester memory requester, RequestKind kind, bytes calldata args)
        private
        returns (uint256 refund)
    {
        if (kind == RequestKind.DeactivateChannel) return _deactivate(requester);
        if (kind == RequestKind.DestroyTimeBoundChannel) return _destroy(requester, requester.account);
        if (kind == RequestKind.Withdraw) return _claim(requester, abi.decode(args, (uint256)));

        address to = abi.decode(args, (address));
        Arguments.checkRecipient(to, address(this));
        // No key stands behind a contract's address, so where it has no code, nobody could claim.
        if (to == requester.account && !requester.byKey && to.code.length == 0) revert InvalidRecipient(to);
        _credit(hubChainId(), to, _takeCredit(requester.chainId, requester.account, to));
    }

    /// @dev Reads either form of a payment's recipient. `RequestKind` describes them.
    function _recipientIn(bytes calldata args, uint256 spoke) private view returns (uint256 chainId, address account) {
        account = abi.decode(args, (address));
        if (account != address(0) || args.length == 32) return (hubChainId(), account);
        return (spoke, abi.decode(args[32:], (address)));
    }
}
