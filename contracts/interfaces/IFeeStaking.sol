// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title Pays Core's fees to those who stake its token, by amount and time staked
/// @notice Fees stream evenly over a period. Those that arrive during a period stream in the next, so they never slow
/// the one that is running. The clock stands still while nobody stakes.
interface IFeeStaking {
    event Staked(address indexed account, uint256 amount);
    event Unstaked(address indexed account, uint256 amount);
    event Claimed(address indexed account, uint256 amount);
    event RewardsAdded(uint256 amount);

    error InvalidToken(address token);
    error InvalidCore(address core);
    error CallerNotCore(address caller);
    error ZeroAmount();
    error InsufficientStake(uint256 amount, uint256 staked);
    /// @notice The token delivered another amount than it was asked to.
    error InexactTransfer(uint256 amount, uint256 received);

    /// @notice Adds `amount` to the caller's stake. The caller must have approved it to this contract.
    function stake(uint256 amount) external;

    /// @notice Returns `amount` of the caller's stake at once. What it has earned stays claimable.
    function unstake(uint256 amount) external;

    /// @notice Pays the caller all that they have earned.
    /// @return amount What was paid, which may be zero.
    function claim() external returns (uint256 amount);

    /// @notice Takes `amount` from Core, which must have approved it. Only Core may call.
    /// It starts a period if none is running, and otherwise streams in the next.
    function addRewards(uint256 amount) external;

    /// @notice What `claim` would pay `account` now.
    function earned(address account) external view returns (uint256);

    /// @notice What `account` can unstake.
    function stakeOf(address account) external view returns (uint256);

    /// @notice The sum of all stakes.
    function totalStaked() external view returns (uint256);

    /// @notice The rewards that nobody has earned yet.
    /// @return streaming What the running period has left to pay.
    /// @return secondsLeft Over how long it pays that. Zero when no period is running.
    /// @return queued What the next period will pay.
    function schedule() external view returns (uint256 streaming, uint256 secondsLeft, uint256 queued);

    /// @notice The length of a period, in seconds.
    function PERIOD() external view returns (uint256);

    /// @notice The token that is staked and paid.
    function token() external view returns (address);

    /// @notice The Core whose fees are paid.
    function core() external view returns (address);
}
