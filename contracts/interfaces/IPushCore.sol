// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ICoreFunds} from "./ICoreFunds.sol";
import {ICorePayments} from "./ICorePayments.sol";
import {ICoreVerification} from "./ICoreVerification.sol";

/// @title The register of channels, on the hub
/// @notice Selectors and events are those of Push Protocol's V2 Core. A channel is named by its owner's address.
interface IPushCore is ICorePayments, ICoreFunds, ICoreVerification {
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
    /// @notice `channel` has a new identity, and paid `amount` for it.
    event UpdateChannel(address indexed channel, bytes identity, uint256 indexed amount);
    /// @notice `channel` replaced its notification settings. `settings` starts with `<options>+`.
    event ChannelNotifcationSettingsAdded(address channel, uint256 options, string settings, string description);
    /// @notice `channel` was deactivated, and `amount` refunded.
    event DeactivateChannel(address indexed channel, uint256 indexed amount);
    /// @notice `channel` is active again, and paid `amount` for it.
    event ReactivateChannel(address indexed channel, uint256 indexed amount);
    /// @notice `channel` no longer exists. Its deposit, `amount`, went to its owner or to the fee pool.
    event TimeBoundChannelDestroyed(address indexed channel, uint256 indexed amount);
    /// @notice `channel` is blocked. Its deposit stays in Core for 28 days.
    event ChannelBlocked(address indexed channel);
    /// @notice The block of `channel` is undone, and it is in `state`.
    event ChannelUnblocked(address indexed channel, ChannelState state);
    /// @notice The deposit of the blocked `channel` went to the fee pool.
    event DepositForfeited(address indexed channel, uint256 amount);
    /// @notice `channel` no longer exists, and `refund` is owed to it on the chain where it was created.
    /// @param homeChainId The only chain from which the address can create its next channel, or zero for any.
    event ChannelReleased(address indexed channel, uint256 homeChainId, uint256 refund);
    /// @notice From now on `channel` counts as created by a key.
    event KeyConfirmed(address indexed channel);

    /// @notice An address has at most one channel.
    error ChannelExists(address channel);
    /// @notice Governance released this address for its owner on `homeChainId`.
    error AddressReserved(address channel, uint256 homeChainId);
    /// @notice The deposit cannot be forfeited before the Unix second `until`.
    error DepositHeld(address channel, uint256 until);
    /// @notice Only types 2 to 5 can be created.
    error InvalidChannelType(uint8 channelType);
    /// @notice A time-bound channel needs an expiry in the future, in Unix seconds below 2^40.
    error InvalidExpiry(uint256 expiryTime);
    /// @notice The call does not apply to a channel in `state`. `None` means that there is no such channel.
    error InvalidChannelState(address channel, ChannelState state);
    /// @notice The channel has expired, and can only be destroyed.
    error ChannelExpired(address channel, uint256 expiryTime);
    /// @notice Only the channel's own address may make this call.
    error CallerNotChannel(address caller, address channel);
    /// @notice A contract created the channel on `homeChainId`, so it is controlled only from there.
    error WrongChain(address channel, uint256 homeChainId);
    /// @notice Only a time-bound channel can be destroyed.
    error NotTimeBound(address channel);
    /// @notice The caller cannot destroy the channel before the Unix second `from`.
    error TooEarlyToDestroy(address channel, uint256 from);
    /// @notice Comm must be a contract on this chain.
    error InvalidComm(address comm);

    /// @notice Creates the caller's channel and subscribes the caller to it. Approve `amount` to Core first.
    /// @param channelType 2 (open), 3 (mutual), 4 (time-bound) or 5 (token-gated). Only 4 behaves differently.
    /// @param identity `1+<cid>` or `2+<JSON>`, with the channel's name, info, url and icon. Logged, not stored.
    /// @param amount At least `ADD_CHANNEL_MIN_FEES`. `FEE_AMOUNT` goes to the fee pool and the rest is the deposit.
    /// @param expiryTime When a time-bound channel ends, in Unix seconds. Ignored for the other types.
    function createChannelWithPUSH(uint8 channelType, bytes calldata identity, uint256 amount, uint256 expiryTime)
        external;

    /// @notice `createChannelWithPUSH` with the caller's ERC-2612 permit for `amount` in place of an approval.
    /// @dev A permit that fails is ignored, since anybody may have submitted it first. The allowance then decides.
    function createChannelWithPermit(
        uint8 channelType,
        bytes calldata identity,
        uint256 amount,
        uint256 expiryTime,
        uint256 deadline,
        uint8 v,
        bytes32 r,
        bytes32 s
    ) external;

    /// @notice Replaces the identity of the caller's active channel.
    /// @param channel The caller.
    /// @param amount At least `ADD_CHANNEL_MIN_FEES * (channelUpdateCounter(channel) + 1)`. All of it is a fee.
    function updateChannelMeta(address channel, bytes calldata identity, uint256 amount) external;

    /// @notice Replaces the notification settings of the caller's active channel. Core does not parse them.
    /// @param options How many settings there are.
    /// @param settings The settings, joined by `+`.
    /// @param description Their descriptions, joined by `+`.
    /// @param amount At least `ADD_CHANNEL_MIN_FEES`. All of it is a fee.
    function createChannelSettings(
        uint256 options,
        string calldata settings,
        string calldata description,
        uint256 amount
    ) external;

    /// @notice Deactivates the caller's channel, and refunds its deposit less `MIN_POOL_CONTRIBUTION`.
    function deactivateChannel() external;

    /// @notice Makes the caller's deactivated channel active again, unless it has expired.
    /// @param amount At least `ADD_CHANNEL_MIN_FEES`. `FEE_AMOUNT` goes to the fee pool and the rest to the deposit.
    function reactivateChannel(uint256 amount) external;

    /// @notice Removes an expired channel that is not blocked, so that its address can create another.
    /// Its owner may call, and gets the whole deposit. From 14 days after the expiry so may the admin, and the
    /// deposit then goes to the fee pool. The admin must also wait for 28 days after any block.
    function destroyTimeBoundChannel(address channel) external;

    /// @notice Stops a channel, ends its mark and holds its deposit. Only governance may call.
    function blockChannel(address channel) external;

    /// @notice Puts a blocked channel back in its earlier state, with no mark. One whose deposit has gone to the fee
    /// pool comes back deactivated. Only governance may call.
    function unblockChannel(address channel) external;

    /// @notice Moves the deposit of a channel that has been blocked for 28 days to the fee pool. Anybody may call.
    function forfeitDeposit(address channel) external;

    /// @notice Removes a blocked channel, so that its address can create another. A deposit that has not been
    /// forfeited goes back to whoever paid it. Only governance may call, and may call again to correct `homeChainId`.
    /// @param homeChainId The only chain from which the next channel can be created, or zero for any. It keeps
    /// whoever holds the address elsewhere from coming first again.
    function releaseChannel(address channel, uint56 homeChainId) external;

    /// @notice Shows that a key controls the caller's channel, which is on record as a contract's.
    function confirmKey() external;

    /// @notice How many times `channel` has replaced its identity.
    function channelUpdateCounter(address channel) external view returns (uint256);

    /// @notice The notification settings of `channel`, as they were logged.
    function channelNotifSettings(address channel) external view returns (string memory);

    /// @notice Whether `channel` is active and has not expired. Channel zero, the admin's, always is.
    function isChannelActive(address channel) external view returns (bool);

    /// @notice The record of `channel`, all zero if there is none.
    function channels(address channel) external view returns (ChannelInfo memory);

    /// @notice What `ChannelTerms` logged for `channel`, or `KeyConfirmed` or `ChannelReleased` has changed since.
    function channelTerms(address channel)
        external
        view
        returns (uint256 homeChainId, bool createdByKey, uint256 expiryTime);

    /// @notice How many channels have been created, including those since destroyed.
    function channelsCount() external view returns (uint256);

    /// @notice The channel created in position `index`, from zero.
    function channelById(uint256 index) external view returns (address);

    /// @notice The hub's Comm.
    function epnsCommunicator() external view returns (address);
}
