// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {ICoreFunds} from "../interfaces/ICoreFunds.sol";
import {IFeeStaking} from "../interfaces/IFeeStaking.sol";
import {CoreFunds} from "./CoreFunds.sol";

/// @title The fee pool's one way out: to those who stake
abstract contract CoreFeePool is CoreFunds {
    using SafeERC20 for IERC20;

    /// @custom:storage-location erc7201:belfry.storage.CoreFeePool
    struct FeePoolStorage {
        address staking;
    }

    bytes32 private constant FEE_POOL_SLOT = 0x992ae07df482d568ed4040a404e55605b3d87ca5c6c0f623e61a747372626100;

    /// @inheritdoc ICoreFunds
    function setFeeStaking(address staking) external virtual onlyOwner {
        if (staking.code.length == 0) revert InvalidFeeStaking(staking);

        _feePool().staking = staking;
        emit FeeStakingChanged(staking);
    }

    /// @inheritdoc ICoreFunds
    function distributeFees() external virtual returns (uint256 amount) {
        address staking = feeStaking();
        if (staking == address(0)) revert InvalidFeeStaking(staking);

        amount = _releaseFees();
        if (amount == 0) return 0;

        emit FeesDistributed(staking, amount);

        uint256 held = _balance();
        _token().forceApprove(staking, amount);
        IFeeStaking(staking).addRewards(amount);
        // Fees that the staking contract left behind would be on nobody's books.
        uint256 taken = held - _balance();
        if (taken != amount) revert InexactTransfer(amount, taken);
    }

    /// @inheritdoc ICoreFunds
    function feeStaking() public view returns (address) {
        return _feePool().staking;
    }

    function _feePool() private pure returns (FeePoolStorage storage $) {
        assembly {
            $.slot := FEE_POOL_SLOT
        }
    }
}
