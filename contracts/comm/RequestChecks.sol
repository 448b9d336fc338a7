// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {isContract} from "../access/Keys.sol";
import {Arguments} from "../core/Arguments.sol";
import {ICommRequests} from "../interfaces/ICommRequests.sol";
import {ICorePayments} from "../interfaces/ICorePayments.sol";
import {RequestKind} from "../interfaces/Request.sol";

/// @title Refusing on the spoke whatever Core is sure to refuse
/// @dev It works on encoded arguments, since that is how `requestWithExecutor` takes them.
library RequestChecks {
    /// @dev Core stores settings. This many bytes of them take 6 million gas, so any request fits in a transaction.
    uint256 private constant MAX_ARGS_SIZE = 8192;

    /// @return The arguments as they travel.
    function check(RequestKind kind, bytes memory args, uint256 amount, address core)
        internal
        view
        returns (bytes memory)
    {
        if (args.length > MAX_ARGS_SIZE) revert ICommRequests.RequestTooLarge(args.length, MAX_ARGS_SIZE);
        if (args.length < 32 * _leastWords(kind)) revert ICommRequests.ArgumentsTooShort(kind, args.length);

        if (kind == RequestKind.CreateChannel) {
            (uint8 channelType,, uint256 expiryTime) = abi.decode(args, (uint8, bytes, uint256));
            Arguments.checkChannel(channelType, expiryTime);
        } else if (kind == RequestKind.UpdateChannelMeta) {
            abi.decode(args, (bytes));
        } else if (kind == RequestKind.CreateChannelSettings) {
            abi.decode(args, (uint256, string, string));
        } else if (kind == RequestKind.ChatRequest) {
            return _recipient(abi.decode(args, (address)), core);
        } else if (kind == RequestKind.ArbitraryRequest) {
            return _arbitrary(args, amount, core);
        } else if (kind == RequestKind.Withdraw) {
            if (abi.decode(args, (uint256)) == 0) revert ICommRequests.AmountTooLow(0, 1);
        } else if (kind == RequestKind.MoveCredit) {
            Arguments.checkRecipient(abi.decode(args, (address)), core);
        }
        return args;
    }

    function _arbitrary(bytes memory args, uint256 amount, address core) private view returns (bytes memory) {
        (uint8 feeId, ICorePayments.Percentage memory share, address recipient) =
            abi.decode(args, (uint8, ICorePayments.Percentage, address));
        // A spoke does not know Core's `MIN_REQUEST_FEE`, only that it is above zero.
        Arguments.feeOf(amount, share, 1);
        return bytes.concat(abi.encode(feeId, share), _recipient(recipient, core));
    }

    /// @dev Only this chain can tell that an address is one of its contracts, which could claim nothing on the hub.
    function _recipient(address account, address core) private view returns (bytes memory) {
        Arguments.checkRecipient(account, core);
        if (account == address(this)) revert ICorePayments.InvalidRecipient(account);
        return isContract(account) ? abi.encode(address(0), account) : abi.encode(account);
    }

    /// @dev For each kind in turn: a word for each argument, and one more for the length of `bytes` or a `string`.
    function _leastWords(RequestKind kind) private pure returns (uint256) {
        return [4, 2, 5, 0, 1, 4, 0, 0, 1, 1][uint8(kind)];
    }
}
