// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title The register of channels, on the hub
/// @notice Selectors and events are those of Push Protocol's V2 Core. A channel is named by its owner's address.
interface IPushCore {
    enum ChannelState {
        None,
        Active,
        Deactivated,
        Blocked
    }

    /// @notice A channel in the V2 layout. Fields that Belfry has no use for are zero.
    /// @param poolContribution The channel's deposit.
    /// @param expiryTime The first Unix second at which a time-bound channel is no longer active, or else zero.
    struct ChannelInfo {
        uint8 channelType;
        ChannelState channelState;
        address verifiedBy;
        uint256 poolContribution;
        uint256 channelHistoricalZ;
        uint256 channelFairShareCount;
        uint256 channelLastUpdate;
        uint256 channelStartBlock;
        uint256 channelUpdateBlock;
        uint256 channelWeight;
        uint256 expiryTime;
    }

    /// @notice `channel` was created. `ChannelTerms` is always the next log.
    event AddChannel(address indexed channel, uint8 indexed channelType, bytes identity);
    /// @notice Who controls `channel`, and until when. The same address need not be the same owner on every chain.
    /// @param createdByKey If true, the address controls the channel on every chain; if false, only on `homeChainId`.
    event ChannelTerms(address indexed channel, uint256 homeChainId, bool createdByKey, uint256 expiryTime);

    /// @notice An address has at most one channel.
    error ChannelExists(address channel);
    /// @notice Only types 2 to 5 can be created.
    error InvalidChannelType(uint8 channelType);
    /// @notice A time-bound channel needs an expiry in the future, in Unix seconds below 2^40.
    error InvalidExpiry(uint256 expiryTime);
    /// @notice The call costs at least `minimum`.
    error AmountTooLow(uint256 amount, uint256 minimum);
    /// @notice The token delivered another amount than it was asked to.
    error InexactTransfer(uint256 amount, uint256 received);
    /// @notice The token must be an ERC-20 with 18 decimals.
    error InvalidToken(address token);
    /// @notice Comm must be a contract on this chain.
    error InvalidComm(address comm);

    /// @notice Creates the caller's channel and subscribes the caller to it. Approve `amount` to Core first.
    /// @param channelType 2 (open), 3 (mutual), 4 (time-bound) or 5 (token-gated). Only 4 behaves differently.
    /// @param identity `1+<cid>` or `2+<JSON>`, with the channel's name, info, url and icon. Logged, not stored.
    /// @param amount At least `ADD_CHANNEL_MIN_FEES`. `FEE_AMOUNT` goes to the fee pool and the rest is the deposit.
    /// @param expiryTime When a time-bound channel ends, in Unix seconds. Ignored for the other types.
    function createChannelWithPUSH(uint8 channelType, bytes calldata identity, uint256 amount, uint256 expiryTime)
        external;

    /// @notice Whether `channel` is active and has not expired. Channel zero, the admin's, always is.
    function isChannelActive(address channel) external view returns (bool);

    /// @notice The record of `channel`, all zero if there is none.
    function channels(address channel) external view returns (ChannelInfo memory);

    /// @notice What `ChannelTerms` logged for `channel`.
    function channelTerms(address channel)
        external
        view
        returns (uint256 homeChainId, bool createdByKey, uint256 expiryTime);

    /// @notice How many channels have been created.
    function channelsCount() external view returns (uint256);

    /// @notice The channel created in position `index`, from zero.
    function channelById(uint256 index) external view returns (address);

    /// @notice The hub's Comm.
    function epnsCommunicator() external view returns (address);

    /// @notice The token in which fees and deposits are paid.
    function PUSH_TOKEN_ADDRESS() external view returns (address);

    /// @notice The least amount that creates a channel.
    function ADD_CHANNEL_MIN_FEES() external view returns (uint256);

    /// @notice The part of that amount that goes to the fee pool.
    function FEE_AMOUNT() external view returns (uint256);

    /// @notice The sum of all channels' deposits.
    function CHANNEL_POOL_FUNDS() external view returns (uint256);

    /// @notice The fee pool.
    function PROTOCOL_POOL_FEES() external view returns (uint256);
}
