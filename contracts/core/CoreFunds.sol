// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Initializable} from "@openzeppelin/contracts/proxy/utils/Initializable.sol";
import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {IERC20Metadata} from "@openzeppelin/contracts/token/ERC20/extensions/IERC20Metadata.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {IPushCore} from "../interfaces/IPushCore.sol";

/// @title Core's prices, and the books of the tokens that it holds
/// @dev Core's balance is never less than deposits plus fees. Taking tokens is apart from booking them, so that
/// a rule does not depend on how its tokens arrived.
abstract contract CoreFunds is IPushCore, Initializable {
    using SafeERC20 for IERC20;

    /// @custom:storage-location erc7201:belfry.storage.CoreFunds
    struct FundsStorage {
        uint128 deposits;
        uint128 fees;
        IERC20 token;
        uint96 feeAmount;
        uint96 minCreationAmount;
    }

    bytes32 private constant FUNDS_SLOT = 0x985425a3cd96c917756a222a9b6a150704452c09370e55459fb8534f82982a00;

    /// @inheritdoc IPushCore
    function PUSH_TOKEN_ADDRESS() external view returns (address) {
        return address(_funds().token);
    }

    /// @inheritdoc IPushCore
    function ADD_CHANNEL_MIN_FEES() external view returns (uint256) {
        return _funds().minCreationAmount;
    }

    /// @inheritdoc IPushCore
    function FEE_AMOUNT() external view returns (uint256) {
        return _funds().feeAmount;
    }

    /// @inheritdoc IPushCore
    function CHANNEL_POOL_FUNDS() external view returns (uint256) {
        return _funds().deposits;
    }

    /// @inheritdoc IPushCore
    function PROTOCOL_POOL_FEES() external view returns (uint256) {
        return _funds().fees;
    }

    function __CoreFunds_init(address token) internal onlyInitializing {
        (bool ok, bytes memory decimals) = token.staticcall(abi.encodeCall(IERC20Metadata.decimals, ()));
        if (!ok || decimals.length != 32 || abi.decode(decimals, (uint256)) != 18) revert InvalidToken(token);

        FundsStorage storage $ = _funds();
        $.token = IERC20(token);
        $.feeAmount = 10e18;
        $.minCreationAmount = 50e18;
    }

    /// @dev Books `amount` as the fee and a deposit, and returns the deposit.
    function _bookDeposit(uint256 amount) internal returns (uint96 deposit) {
        FundsStorage storage $ = _funds();
        if (amount < $.minCreationAmount) revert AmountTooLow(amount, $.minCreationAmount);

        uint96 fee = $.feeAmount;
        deposit = SafeCast.toUint96(amount - fee);
        $.deposits += deposit;
        $.fees += fee;
    }

    /// @dev A token that takes a cut of transfers would leave the books above the balance, so it is refused.
    function _collect(address payer, uint256 amount) internal {
        IERC20 token = _funds().token;
        uint256 held = token.balanceOf(address(this));
        token.safeTransferFrom(payer, address(this), amount);
        uint256 received = token.balanceOf(address(this)) - held;
        if (received != amount) revert InexactTransfer(amount, received);
    }

    function _funds() private pure returns (FundsStorage storage $) {
        assembly {
            $.slot := FUNDS_SLOT
        }
    }
}
