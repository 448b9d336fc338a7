// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ICorePayments} from "../interfaces/ICorePayments.sol";
import {CoreFunds} from "./CoreFunds.sol";
import {localCaller, Requester} from "./Requester.sol";

/// @title Chat requests, arbitrary requests, and their claims
abstract contract CorePayments is ICorePayments, CoreFunds {
    uint256 private constant MAX_DECIMAL_PLACES = 18;

    /// @inheritdoc ICorePayments
    function createIncentivizedChatRequest(address recipient, uint256 amount) external {
        _requestChat(localCaller(), recipient, amount);
        _collect(msg.sender, amount);
    }

    /// @inheritdoc ICorePayments
    function handleArbitraryRequestData(
        uint8 feeId,
        Percentage calldata feePercentage,
        address recipient,
        uint256 amount
    ) external {
        _requestArbitrary(localCaller(), feeId, feePercentage, recipient, amount);
        _collect(msg.sender, amount);
    }

    /// @inheritdoc ICorePayments
    function claimChatIncentives(uint256 amount) external {
        emit ChatIncentiveClaimed(msg.sender, amount);
        _pay(msg.sender, _claim(localCaller(), amount));
    }

    /// @inheritdoc ICorePayments
    function claimArbitraryRequestFees(uint256 amount) external {
        emit ArbitraryRequestFeesClaimed(msg.sender, amount);
        _pay(msg.sender, _claim(localCaller(), amount));
    }

    /// @inheritdoc ICorePayments
    function celebUserFunds(address account) external view returns (uint256) {
        return owed(account);
    }

    function _requestChat(Requester memory requester, address recipient, uint256 amount) internal whenNotPaused {
        uint256 fee = FEE_AMOUNT();
        _checkAmount(amount, fee);

        uint256 paid = _bookPayment(recipient, amount, fee);
        emit IncentivizeChatReqReceived(requester.account, recipient, paid, fee, block.timestamp);
    }

    function _requestArbitrary(
        Requester memory requester,
        uint8 feeId,
        Percentage memory feePercentage,
        address recipient,
        uint256 amount
    ) internal whenNotPaused {
        uint256 fee = _share(amount, feePercentage);
        uint256 minimum = MIN_REQUEST_FEE();
        if (fee < minimum) revert FeeTooLow(fee, minimum);

        uint256 paid = _bookPayment(recipient, amount, fee);
        emit ArbitraryRequest(requester.account, recipient, paid, fee, feeId);
    }

    /// @dev Payments are owed to an address on this chain. A key is that address everywhere, but a contract on
    /// another chain draws only on what is owed to it there.
    function _claim(Requester memory requester, uint256 amount) internal returns (uint256 refund) {
        _checkAmount(amount, 1);
        _debit(requester.byKey ? block.chainid : requester.chainId, requester.account, amount);
        return amount;
    }

    function _bookPayment(address recipient, uint256 amount, uint256 fee) private returns (uint256 paid) {
        if (recipient == address(0) || recipient == address(this)) revert InvalidRecipient(recipient);

        paid = amount - fee;
        _bookFee(fee);
        _credit(block.chainid, recipient, paid);
    }

    function _share(uint256 amount, Percentage memory percentage) private pure returns (uint256) {
        (uint256 number, uint256 places) = (percentage.percentageNumber, percentage.decimalPlaces);
        uint256 whole;
        // Too many places are refused below. A checked power would add several hundred bytes of code.
        unchecked {
            whole = 100 * 10 ** places;
        }
        if (places > MAX_DECIMAL_PLACES || number > whole) revert InvalidPercentage(number, places);
        return (amount * number) / whole;
    }
}
