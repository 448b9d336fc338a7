// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ICorePayments} from "../interfaces/ICorePayments.sol";
import {Arguments} from "./Arguments.sol";
import {CoreFunds} from "./CoreFunds.sol";
import {Requester} from "./Requester.sol";

/// @title Chat requests, arbitrary requests, and their claims
abstract contract CorePayments is ICorePayments, CoreFunds {
    /// @inheritdoc ICorePayments
    function createIncentivizedChatRequest(address recipient, uint256 amount) external {
        _requestChat(msg.sender, hubChainId(), recipient, amount);
        _collect(msg.sender, amount);
    }

    /// @inheritdoc ICorePayments
    function handleArbitraryRequestData(
        uint8 feeId,
        Percentage calldata feePercentage,
        address recipient,
        uint256 amount
    ) external {
        _requestArbitrary(msg.sender, feeId, feePercentage, hubChainId(), recipient, amount);
        _collect(msg.sender, amount);
    }

    /// @inheritdoc ICorePayments
    function claimChatIncentives(uint256 amount) external {
        emit ChatIncentiveClaimed(msg.sender, amount);
        _pay(msg.sender, _claim(_localCaller(), amount));
    }

    /// @inheritdoc ICorePayments
    function claimArbitraryRequestFees(uint256 amount) external {
        emit ArbitraryRequestFeesClaimed(msg.sender, amount);
        _pay(msg.sender, _claim(_localCaller(), amount));
    }

    /// @inheritdoc ICorePayments
    function celebUserFunds(address account) external view returns (uint256) {
        return owed(account);
    }

    /// @param chainId Where `recipient` can collect the payment.
    function _requestChat(address payer, uint256 chainId, address recipient, uint256 amount) internal whenNotPaused {
        uint256 fee = FEE_AMOUNT();
        _checkAmount(amount, fee);

        uint256 paid = _bookPayment(chainId, recipient, amount, fee);
        emit IncentivizeChatReqReceived(payer, recipient, paid, fee, block.timestamp);
    }

    /// @param chainId Where `recipient` can collect the payment.
    function _requestArbitrary(
        address payer,
        uint8 feeId,
        Percentage memory feePercentage,
        uint256 chainId,
        address recipient,
        uint256 amount
    ) internal whenNotPaused {
        uint256 fee = Arguments.feeOf(amount, feePercentage, MIN_REQUEST_FEE());

        uint256 paid = _bookPayment(chainId, recipient, amount, fee);
        emit ArbitraryRequest(payer, recipient, paid, fee, feeId);
    }

    /// @dev A key is the same account everywhere, so it draws on what its address is owed on the hub. A contract on
    /// another chain draws only on what is owed to it there.
    function _claim(Requester memory requester, uint256 amount) internal returns (uint256 refund) {
        _checkAmount(amount, 1);
        _debit(requester.byKey ? hubChainId() : requester.chainId, requester.account, amount);
        return amount;
    }

    function _bookPayment(uint256 chainId, address recipient, uint256 amount, uint256 fee)
        private
        returns (uint256 paid)
    {
        Arguments.checkRecipient(recipient, address(this));

        paid = amount - fee;
        _bookFee(fee);
        _creditOther(chainId, recipient, paid);
    }
}
