// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC20Permit} from "@openzeppelin/contracts/token/ERC20/extensions/IERC20Permit.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {callerIsKey} from "../access/Keys.sol";
import {IPushComm} from "../interfaces/IPushComm.sol";
import {IPushCore} from "../interfaces/IPushCore.sol";
import {Arguments} from "./Arguments.sol";
import {CoreFunds} from "./CoreFunds.sol";
import {Requester} from "./Requester.sol";

/// @title The record of each channel, its creation, and who controls it
abstract contract CoreChannels is IPushCore, CoreFunds {
    /// @dev The fields up to `deposit` fill one slot, which is all that creation writes.
    /// @param homeChainId With no channel, the only chain from which one may be created, or zero for any.
    /// @param heldUntil The second until which its latest block keeps its deposit out of the fee pool.
    /// @param resumesActive While it is blocked, whether undoing that makes it active.
    struct Channel {
        uint8 channelType;
        ChannelState state;
        bool createdByKey;
        uint56 homeChainId;
        uint40 startBlock;
        uint40 expiryTime;
        uint96 deposit;
        uint40 heldUntil;
        bool resumesActive;
    }

    /// @custom:storage-location erc7201:belfry.storage.CoreChannels
    struct ChannelsStorage {
        IPushComm comm;
        uint64 count;
        mapping(address channel => Channel) records;
        mapping(uint256 index => address) channelAt;
    }

    bytes32 private constant CHANNELS_SLOT = 0x634d977ac6a6b8c708aeb09d0b9e699dd4da3e66c59916aa4bbef8fb732eaf00;

    /// @inheritdoc IPushCore
    function createChannelWithPUSH(uint8 channelType, bytes memory identity, uint256 amount, uint256 expiryTime)
        public
    {
        _createChannel(_localCaller(), channelType, identity, amount, expiryTime);
        _collect(msg.sender, amount);
    }

    /// @inheritdoc IPushCore
    function createChannelWithPermit(
        uint8 channelType,
        bytes memory identity,
        uint256 amount,
        uint256 expiryTime,
        uint256 deadline,
        uint8 v,
        bytes32 r,
        bytes32 s
    ) external {
        // solhint-disable-next-line no-empty-blocks
        try IERC20Permit(PUSH_TOKEN_ADDRESS()).permit(msg.sender, address(this), amount, deadline, v, r, s) {} catch {}

        createChannelWithPUSH(channelType, identity, amount, expiryTime);
    }

    /// @inheritdoc IPushCore
    function confirmKey() external {
        if (!callerIsKey()) revert CallerNotKey(msg.sender);

        _unblockedChannel(msg.sender).createdByKey = true;
        emit KeyConfirmed(msg.sender);
    }

    /// @inheritdoc IPushCore
    function isChannelActive(address channel) external view returns (bool) {
        if (channel == address(0)) return true;
        Channel storage record = _channel(channel);
        return record.state == ChannelState.Active && !_hasExpired(record);
    }

    /// @inheritdoc IPushCore
    function channelTerms(address channel)
        external
        view
        returns (uint256 homeChainId, bool createdByKey, uint256 expiryTime)
    {
        Channel storage record = _channel(channel);
        return (record.homeChainId, record.createdByKey, record.expiryTime);
    }

    /// @inheritdoc IPushCore
    function channelsCount() external view returns (uint256) {
        return _channels().count;
    }

    /// @inheritdoc IPushCore
    function channelById(uint256 index) external view returns (address) {
        return _channels().channelAt[index];
    }

    /// @inheritdoc IPushCore
    function epnsCommunicator() external view returns (address) {
        return address(_channels().comm);
    }

    function __CoreChannels_init(address comm) internal onlyInitializing {
        if (comm.code.length == 0) revert InvalidComm(comm);
        _channels().comm = IPushComm(comm);
    }

    /// @dev Books `amount`. The caller sees to it that Core receives those tokens.
    function _createChannel(
        Requester memory requester,
        uint8 channelType,
        bytes memory identity,
        uint256 amount,
        uint256 expiryTime
    ) internal whenNotPaused {
        address channel = requester.account;
        Channel storage record = _channel(channel);
        if (record.state != ChannelState.None) revert ChannelExists(channel);
        if (record.homeChainId != 0 && record.homeChainId != requester.chainId) {
            revert AddressReserved(channel, record.homeChainId);
        }
        expiryTime = Arguments.checkChannel(channelType, expiryTime);

        uint96 deposit = _bookDeposit(amount);
        uint56 homeChainId = SafeCast.toUint56(requester.chainId);
        bool byKey = requester.byKey;
        record.channelType = channelType;
        record.state = ChannelState.Active;
        record.createdByKey = byKey;
        record.homeChainId = homeChainId;
        record.startBlock = uint40(block.number);
        record.expiryTime = uint40(expiryTime);
        record.deposit = deposit;

        ChannelsStorage storage $ = _channels();
        $.channelAt[$.count++] = channel;

        emit AddChannel(channel, channelType, identity);
        emit ChannelTerms(channel, homeChainId, byKey, expiryTime);

        $.comm.subscribeViaCore(channel, channel);
    }

    function _deleteChannel(address channel) internal {
        delete _channels().records[channel];
    }

    /// @dev The requester's own channel, which must be in `state` and not have expired.
    function _ownChannel(Requester memory requester, ChannelState state) internal view returns (Channel storage) {
        _checkControl(requester);
        return _unexpiredChannel(requester.account, state);
    }

    function _unexpiredChannel(address channel, ChannelState state) internal view returns (Channel storage record) {
        record = _channelIn(channel, state);
        if (_hasExpired(record)) revert ChannelExpired(channel, record.expiryTime);
    }

    function _channelIn(address channel, ChannelState state) internal view returns (Channel storage record) {
        record = _channel(channel);
        if (record.state != state) revert InvalidChannelState(channel, record.state);
    }

    /// @dev A channel that is active or deactivated, expired or not.
    function _unblockedChannel(address channel) internal view returns (Channel storage record) {
        record = _channel(channel);
        ChannelState state = record.state;
        if (state == ChannelState.None || state == ChannelState.Blocked) revert InvalidChannelState(channel, state);
    }

    /// @dev One address is not one owner on every chain, unless a key stands behind it. A spoke's word that
    /// it does is not enough to take over a channel that was recorded as a contract's.
    function _checkControl(Requester memory requester) internal view {
        Channel storage record = _unblockedChannel(requester.account);
        if (record.createdByKey || record.homeChainId == requester.chainId) return;
        if (!requester.byKey || requester.chainId != hubChainId()) {
            revert WrongChain(requester.account, record.homeChainId);
        }
    }

    /// @dev The admin may be a contract, so the role is held on this chain only.
    function _isAdmin(Requester memory requester) internal view returns (bool) {
        return requester.account == pushChannelAdmin() && requester.chainId == hubChainId();
    }

    function _channel(address channel) internal view returns (Channel storage) {
        return _channels().records[channel];
    }

    function _hasExpired(Channel storage record) private view returns (bool) {
        uint256 expiryTime = record.expiryTime;
        return expiryTime != 0 && block.timestamp >= expiryTime;
    }

    function _channels() private pure returns (ChannelsStorage storage $) {
        assembly {
            $.slot := CHANNELS_SLOT
        }
    }
}
