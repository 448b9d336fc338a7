// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {UUPSUpgradeable} from "@openzeppelin/contracts/proxy/utils/UUPSUpgradeable.sol";
import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {Owned} from "./access/Owned.sol";
import {IFeeStaking} from "./interfaces/IFeeStaking.sol";

/// @title The stakers' share of Core's fees, deployed on the hub behind an ERC-1967 proxy
/// @dev Earnings are counted in fractions, of which `SCALE` make the token's smallest unit. Every division keeps its
/// remainder, so the books add up to exactly what was received.
contract FeeStaking is IFeeStaking, Owned, UUPSUpgradeable {
    using SafeERC20 for IERC20;

    struct Pool {
        uint128 streaming;
        uint128 queued;
        uint128 totalStaked;
        uint40 secondsLeft;
        uint40 updatedAt;
        /// @dev The fractions that one staked unit has earned since the start.
        uint256 index;
        /// @dev Fractions that belong to nobody, shared out with the next release.
        uint256 dust;
    }

    struct Position {
        uint256 staked;
        /// @dev The pool's index when `fractions` was last brought up to date.
        uint256 index;
        uint256 fractions;
    }

    /// @custom:storage-location erc7201:belfry.storage.FeeStaking
    struct StakingStorage {
        IERC20 token;
        address core;
        mapping(address account => Position) positions;
        Pool pool;
    }

    bytes32 private constant STAKING_SLOT = 0x6e082ef2fb43282fb04cb2b44b01fc1e3ed03fb3662153a0eeb6f4666b5f5500;

    /// @dev Leaves room for 10^41 units of rewards over the contract's life, even if only one unit is staked.
    uint256 private constant SCALE = 1e36;

    /// @inheritdoc IFeeStaking
    uint256 public constant PERIOD = 7 days;

    /// @custom:oz-upgrades-unsafe-allow constructor
    constructor() {
        _disableInitializers();
    }

    /// @notice Sets up the proxy. Fees arrive once Core's owner has called `setFeeStaking`.
    /// @param initialOwner Who may upgrade.
    /// @param token_ The token in which Core takes its fees.
    /// @param core_ The only account that may add rewards.
    function initialize(address initialOwner, address token_, address core_) external initializer {
        if (token_.code.length == 0) revert InvalidToken(token_);
        if (core_.code.length == 0) revert InvalidCore(core_);

        __Ownable_init(initialOwner);
        StakingStorage storage $ = _staking();
        $.token = IERC20(token_);
        $.core = core_;
    }

    /// @inheritdoc IFeeStaking
    function stake(uint256 amount) external {
        if (amount == 0) revert ZeroAmount();
        _collect(amount);

        _settleCaller().staked += amount;
        _staking().pool.totalStaked += SafeCast.toUint128(amount);

        emit Staked(msg.sender, amount);
    }

    /// @inheritdoc IFeeStaking
    function unstake(uint256 amount) external {
        if (amount == 0) revert ZeroAmount();
        Position storage position = _settleCaller();
        if (amount > position.staked) revert InsufficientStake(amount, position.staked);

        StakingStorage storage $ = _staking();
        position.staked -= amount;
        $.pool.totalStaked -= uint128(amount);

        emit Unstaked(msg.sender, amount);

        $.token.safeTransfer(msg.sender, amount);
    }

    /// @inheritdoc IFeeStaking
    function claim() external returns (uint256 amount) {
        StakingStorage storage $ = _staking();
        Position storage position = _settleCaller();
        amount = position.fractions / SCALE;
        position.fractions %= SCALE;

        // Somebody who has left cannot make a whole unit of what remains, but the others can.
        if (position.staked == 0) {
            $.pool.dust += position.fractions;
            delete $.positions[msg.sender];
        }
        if (amount == 0) return 0;

        emit Claimed(msg.sender, amount);

        $.token.safeTransfer(msg.sender, amount);
    }

    /// @inheritdoc IFeeStaking
    function addRewards(uint256 amount) external {
        StakingStorage storage $ = _staking();
        if (msg.sender != $.core) revert CallerNotCore(msg.sender);
        if (amount == 0) revert ZeroAmount();
        _collect(amount);

        Pool memory pool = _poolNow();
        pool.queued += SafeCast.toUint128(amount);
        _startPeriodIfIdle(pool);
        $.pool = pool;

        emit RewardsAdded(amount);
    }

    /// @inheritdoc IFeeStaking
    function earned(address account) external view returns (uint256) {
        return _fractionsAt(_staking().positions[account], _poolNow().index) / SCALE;
    }

    /// @inheritdoc IFeeStaking
    function stakeOf(address account) external view returns (uint256) {
        return _staking().positions[account].staked;
    }

    /// @inheritdoc IFeeStaking
    function totalStaked() external view returns (uint256) {
        return _staking().pool.totalStaked;
    }

    /// @inheritdoc IFeeStaking
    function schedule() external view returns (uint256 streaming, uint256 secondsLeft, uint256 queued) {
        Pool memory pool = _poolNow();
        return (pool.streaming, pool.secondsLeft, pool.queued);
    }

    /// @inheritdoc IFeeStaking
    function token() external view returns (address) {
        return address(_staking().token);
    }

    /// @inheritdoc IFeeStaking
    function core() external view returns (address) {
        return _staking().core;
    }

    // solhint-disable-next-line no-empty-blocks
    function _authorizeUpgrade(address) internal override onlyOwner {}

    /// @dev A token that takes a cut of transfers would pay one staker with another's tokens, so it is refused.
    function _collect(uint256 amount) private {
        IERC20 asset = _staking().token;
        uint256 expected = asset.balanceOf(address(this)) + amount;
        asset.safeTransferFrom(msg.sender, address(this), amount);
        uint256 held = asset.balanceOf(address(this));
        if (held != expected) revert InexactTransfer(amount, held + amount - expected);
    }

    /// @dev Brings the pool and the caller's earnings up to date, as is needed before a stake changes.
    function _settleCaller() private returns (Position storage position) {
        StakingStorage storage $ = _staking();
        Pool memory pool = _poolNow();
        $.pool = pool;

        position = $.positions[msg.sender];
        position.fractions = _fractionsAt(position, pool.index);
        position.index = pool.index;
    }

    function _fractionsAt(Position storage position, uint256 index) private view returns (uint256) {
        return position.fractions + position.staked * (index - position.index);
    }

    function _poolNow() private view returns (Pool memory pool) {
        pool = _staking().pool;
        uint256 elapsed = block.timestamp - pool.updatedAt;
        pool.updatedAt = uint40(block.timestamp);
        if (pool.totalStaked == 0) return pool;

        // At most two rounds: the running period, and the one that was queued.
        while (elapsed > 0 && pool.secondsLeft > 0) {
            uint40 span = uint40(Math.min(elapsed, pool.secondsLeft));
            _release(pool, span);
            _startPeriodIfIdle(pool);
            elapsed -= span;
        }
    }

    /// @dev Shares out what the running period pays in its next `span` seconds.
    function _release(Pool memory pool, uint40 span) private pure {
        uint256 released = (uint256(pool.streaming) * span) / pool.secondsLeft;
        pool.streaming -= uint128(released);
        pool.secondsLeft -= span;

        uint256 fractions = released * SCALE + pool.dust;
        pool.index += fractions / pool.totalStaked;
        pool.dust = fractions % pool.totalStaked;
    }

    function _startPeriodIfIdle(Pool memory pool) private pure {
        if (pool.secondsLeft > 0 || pool.queued == 0) return;
        pool.streaming = pool.queued;
        pool.queued = 0;
        pool.secondsLeft = uint40(PERIOD);
    }

    function _staking() private pure returns (StakingStorage storage $) {
        assembly {
            $.slot := STAKING_SLOT
        }
    }
}
