// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {PausableUpgradeable} from "@openzeppelin/contracts-upgradeable/utils/PausableUpgradeable.sol";
import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {IERC20Metadata} from "@openzeppelin/contracts/token/ERC20/extensions/IERC20Metadata.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {callerIsKey} from "../access/Keys.sol";
import {Roles} from "../access/Roles.sol";
import {ICoreFunds} from "../interfaces/ICoreFunds.sol";
import {Requester} from "./Requester.sol";

/// @title Core's prices, and the books of the tokens that it holds
/// @dev Core's balance is never less than deposits plus fees plus what it owes. Moving tokens is apart from booking
/// them, so that a rule does not depend on how its tokens arrive or leave.
abstract contract CoreFunds is ICoreFunds, Roles, PausableUpgradeable {
    using SafeERC20 for IERC20;

    /// @dev A debt is kept by chain, since a contract's address may have another owner elsewhere.
    /// @custom:storage-location erc7201:belfry.storage.CoreFunds
    struct FundsStorage {
        uint128 deposits;
        uint128 fees;
        IERC20 token;
        uint96 feeAmount;
        uint96 minCreationAmount;
        uint96 minPoolContribution;
        uint96 minRequestFee;
        uint256 totalOwed;
        mapping(uint256 chainId => mapping(address account => uint256)) owed;
        uint256 hubChainId;
    }

    bytes32 private constant FUNDS_SLOT = 0x985425a3cd96c917756a222a9b6a150704452c09370e55459fb8534f82982a00;

    /// @dev Far below the 96 bits of a deposit, so that no price makes a channel impossible to book.
    uint256 private constant MAX_PRICE = 1_000_000e18;

    /// @dev Stands in for `hubChainId` in a proxy that is older than that field, until `migrate` has run.
    /// @custom:oz-upgrades-unsafe-allow state-variable-immutable state-variable-assignment
    uint256 private immutable builtOnChainId = block.chainid;

    /// @inheritdoc ICoreFunds
    function setMinChannelCreationFees(uint256 amount) external onlyGovernance {
        _funds().minCreationAmount = _toPrice(amount);
        _confirmPrices();
    }

    /// @inheritdoc ICoreFunds
    function setFeeAmount(uint256 amount) external onlyGovernance {
        _funds().feeAmount = _toPrice(amount);
        _confirmPrices();
    }

    /// @inheritdoc ICoreFunds
    function setMinPoolContribution(uint256 amount) external onlyGovernance {
        _funds().minPoolContribution = _toPrice(amount);
        _confirmPrices();
    }

    /// @inheritdoc ICoreFunds
    function setMinRequestFee(uint256 amount) external onlyGovernance {
        _funds().minRequestFee = _toPrice(amount);
        _confirmPrices();
    }

    /// @inheritdoc ICoreFunds
    function pauseContract() external onlyPushChannelAdmin {
        _pause();
    }

    /// @inheritdoc ICoreFunds
    function unPauseContract() external onlyPushChannelAdmin {
        _unpause();
    }

    /// @inheritdoc ICoreFunds
    function CHANNEL_POOL_FUNDS() external view returns (uint256) {
        return _funds().deposits;
    }

    /// @inheritdoc ICoreFunds
    function PROTOCOL_POOL_FEES() external view returns (uint256) {
        return _funds().fees;
    }

    /// @inheritdoc ICoreFunds
    function totalOwed() external view returns (uint256) {
        return _funds().totalOwed;
    }

    /// @inheritdoc ICoreFunds
    function owed(address account) public view returns (uint256) {
        return _owedOn(hubChainId(), account);
    }

    /// @inheritdoc ICoreFunds
    function hubChainId() public view returns (uint256) {
        uint256 stored = _funds().hubChainId;
        return stored == 0 ? builtOnChainId : stored;
    }

    /// @inheritdoc ICoreFunds
    function PUSH_TOKEN_ADDRESS() public view returns (address) {
        return address(_token());
    }

    /// @inheritdoc ICoreFunds
    function ADD_CHANNEL_MIN_FEES() public view returns (uint256) {
        return _funds().minCreationAmount;
    }

    /// @inheritdoc ICoreFunds
    function FEE_AMOUNT() public view returns (uint256) {
        return _funds().feeAmount;
    }

    /// @inheritdoc ICoreFunds
    function MIN_POOL_CONTRIBUTION() public view returns (uint256) {
        return _funds().minPoolContribution;
    }

    /// @inheritdoc ICoreFunds
    function MIN_REQUEST_FEE() public view returns (uint256) {
        return _funds().minRequestFee;
    }

    function __CoreFunds_init(address token) internal onlyInitializing {
        (bool ok, bytes memory decimals) = token.staticcall(abi.encodeCall(IERC20Metadata.decimals, ()));
        if (!ok || decimals.length != 32 || abi.decode(decimals, (uint256)) != 18) revert InvalidToken(token);

        FundsStorage storage $ = _funds();
        $.token = IERC20(token);
        $.feeAmount = 10e18;
        $.minCreationAmount = 50e18;
        $.minPoolContribution = 1e18;
        $.minRequestFee = 1e18;
        _confirmPrices();
        _storeHubChainId();
    }

    function _storeHubChainId() internal {
        _funds().hubChainId = hubChainId();
    }

    /// @dev Books `amount` as the fee and a deposit, and returns the deposit.
    function _bookDeposit(uint256 amount) internal returns (uint96 deposit) {
        _checkPrice(amount, 1);

        uint256 fee = FEE_AMOUNT();
        deposit = SafeCast.toUint96(amount - fee);
        _funds().deposits += deposit;
        _bookFee(fee);
    }

    /// @dev Takes `amount` off the deposits. The caller refunds it or books it elsewhere.
    function _releaseDeposit(uint96 amount) internal {
        _funds().deposits -= amount;
    }

    function _bookFee(uint256 amount) internal {
        _funds().fees += SafeCast.toUint128(amount);
    }

    /// @dev Empties the fee pool, and returns what it held.
    function _releaseFees() internal returns (uint256 amount) {
        FundsStorage storage $ = _funds();
        amount = $.fees;
        $.fees = 0;
    }

    function _credit(uint256 chainId, address account, uint256 amount) internal {
        FundsStorage storage $ = _funds();
        $.owed[chainId][account] += amount;
        $.totalOwed += amount;
    }

    /// @dev A credit that is not for the requester, and so is missing from `RequestExecuted`.
    function _creditOther(uint256 chainId, address account, uint256 amount) internal {
        _credit(chainId, account, amount);
        if (chainId != hubChainId()) emit CreditAdded(chainId, account, amount);
    }

    function _debit(uint256 chainId, address account, uint256 amount) internal {
        FundsStorage storage $ = _funds();
        mapping(address => uint256) storage debts = $.owed[chainId];
        uint256 balance = debts[account];
        if (amount > balance) revert AmountNotOwed(amount, balance);

        debts[account] = balance - amount;
        $.totalOwed -= amount;
    }

    /// @dev A token that takes a cut of transfers would leave the books above the balance, so it is refused.
    function _collect(address payer, uint256 amount) internal {
        uint256 held = _balance();
        _token().safeTransferFrom(payer, address(this), amount);
        uint256 received = _balance() - held;
        if (received != amount) revert InexactTransfer(amount, received);
    }

    function _pay(address account, uint256 amount) internal {
        if (amount != 0) _token().safeTransfer(account, amount);
    }

    function _localCaller() internal view returns (Requester memory) {
        return Requester({account: msg.sender, chainId: hubChainId(), byKey: callerIsKey()});
    }

    /// @dev What Core holds beyond its books. That includes the tokens of requests that have not run yet.
    function _unbooked() internal view returns (uint256) {
        FundsStorage storage $ = _funds();
        return _balance() - $.deposits - $.fees - $.totalOwed;
    }

    function _owedOn(uint256 chainId, address account) internal view returns (uint256) {
        return _funds().owed[chainId][account];
    }

    function _balance() internal view returns (uint256) {
        return _token().balanceOf(address(this));
    }

    function _token() internal view returns (IERC20) {
        return _funds().token;
    }

    /// @dev Requires `times` the price of a channel.
    function _checkPrice(uint256 amount, uint256 times) internal view {
        _checkAmount(amount, times * ADD_CHANNEL_MIN_FEES());
    }

    function _checkAmount(uint256 amount, uint256 minimum) internal pure {
        if (amount < minimum) revert AmountTooLow(amount, minimum);
    }

    /// @dev Refuses prices that do not fit together, and logs those that do.
    function _confirmPrices() private {
        uint256 price = ADD_CHANNEL_MIN_FEES();
        uint256 fee = FEE_AMOUNT();
        uint256 kept = MIN_POOL_CONTRIBUTION();
        if (price < fee + kept) revert CreationPriceTooLow(price, fee + kept);

        emit PricesChanged(price, fee, kept, MIN_REQUEST_FEE());
    }

    function _toPrice(uint256 amount) private pure returns (uint96) {
        if (amount == 0 || amount > MAX_PRICE) revert PriceOutOfRange(amount, MAX_PRICE);
        return uint96(amount);
    }

    function _funds() private pure returns (FundsStorage storage $) {
        assembly {
            $.slot := FUNDS_SLOT
        }
    }
}
