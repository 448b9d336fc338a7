// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title Core's prices, its books and its pause
/// @notice Core's token balance is never less than `CHANNEL_POOL_FUNDS + PROTOCOL_POOL_FEES + totalOwed`.
interface ICoreFunds {
    /// @notice The prices from now on. Also logged when Core is set up.
    event PricesChanged(
        uint256 minChannelCreationFees, uint256 feeAmount, uint256 minPoolContribution, uint256 minRequestFee
    );
    /// @notice The fee pool is paid to `staking` from now on.
    event FeeStakingChanged(address indexed staking);
    /// @notice The whole fee pool went to `staking`.
    event FeesDistributed(address indexed staking, uint256 amount);
    /// @notice A payment or a released deposit added to what Core owes `account` on the spoke `chainId`.
    event CreditAdded(uint256 indexed chainId, address indexed account, uint256 amount);

    /// @notice The call costs at least `minimum`.
    error AmountTooLow(uint256 amount, uint256 minimum);
    /// @notice Core owes the caller only `owed`.
    error AmountNotOwed(uint256 amount, uint256 owed);
    /// @notice The call is for an account that a key controls: the transaction's origin, or an EIP-7702 account.
    error CallerNotKey(address caller);
    /// @notice Another amount moved than was asked for.
    error InexactTransfer(uint256 amount, uint256 received);
    /// @notice The token must be an ERC-20 with 18 decimals.
    error InvalidToken(address token);
    /// @notice A price must be above zero and at most `maximum`.
    error PriceOutOfRange(uint256 price, uint256 maximum);
    /// @notice The price of a channel must cover the fee and the part of a deposit that stays. Raise it first.
    error CreationPriceTooLow(uint256 price, uint256 minimum);
    /// @notice The owner must name a staking contract with `setFeeStaking`, and `staking` is not a contract.
    error InvalidFeeStaking(address staking);

    /// @notice Sets `ADD_CHANNEL_MIN_FEES`. Only governance may call. Push's SDK always offers 50 PUSH.
    function setMinChannelCreationFees(uint256 amount) external;

    /// @notice Sets `FEE_AMOUNT`. Only governance may call.
    function setFeeAmount(uint256 amount) external;

    /// @notice Sets `MIN_POOL_CONTRIBUTION`. Only governance may call.
    function setMinPoolContribution(uint256 amount) external;

    /// @notice Sets `MIN_REQUEST_FEE`. Only governance may call.
    function setMinRequestFee(uint256 amount) external;

    /// @notice Stops every call that pays into Core, and new verified marks. Refunds, claims and the distribution
    /// of fees go on. Only the admin may call.
    function pauseContract() external;

    /// @notice Ends the pause. Only the admin may call.
    function unPauseContract() external;

    /// @notice Names the contract that receives the fee pool. Only the owner may call.
    function setFeeStaking(address staking) external;

    /// @notice Hands the whole fee pool to `feeStaking`. Anybody may call. Does nothing when the pool is empty.
    function distributeFees() external returns (uint256 amount);

    /// @notice The contract that receives the fee pool, or zero.
    function feeStaking() external view returns (address);

    /// @notice The token in which fees and deposits are paid.
    function PUSH_TOKEN_ADDRESS() external view returns (address);

    /// @notice The least amount that creates or reactivates a channel, sets its settings or first updates it.
    function ADD_CHANNEL_MIN_FEES() external view returns (uint256);

    /// @notice The fee on a creation, a reactivation or a chat request.
    function FEE_AMOUNT() external view returns (uint256);

    /// @notice The part of its deposit that a deactivated channel leaves in Core.
    function MIN_POOL_CONTRIBUTION() external view returns (uint256);

    /// @notice The least fee on an arbitrary request.
    function MIN_REQUEST_FEE() external view returns (uint256);

    /// @notice The sum of all channels' deposits, with those that a block holds.
    function CHANNEL_POOL_FUNDS() external view returns (uint256);

    /// @notice The fees that have not been distributed.
    function PROTOCOL_POOL_FEES() external view returns (uint256);

    /// @notice All that Core owes to accounts, apart from deposits.
    function totalOwed() external view returns (uint256);

    /// @notice What `account` can claim on this chain.
    function owed(address account) external view returns (uint256);

    /// @notice The id under which Core's books and channels know this chain. It stays if the chain's own id changes.
    function hubChainId() external view returns (uint256);
}
