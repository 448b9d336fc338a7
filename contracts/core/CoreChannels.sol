// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {IPushComm} from "../interfaces/IPushComm.sol";
import {IPushCore} from "../interfaces/IPushCore.sol";
import {CoreFunds} from "./CoreFunds.sol";

/// @title The record of each channel, and its creation
abstract contract CoreChannels is CoreFunds {
    /// @dev Who asks, and from where. `byKey` means that the account was its transaction's origin.
    struct Requester {
        address account;
        uint256 chainId;
        bool byKey;
    }

    /// @dev Exactly one slot, which is all that creation writes. New fields go after it.
    struct Channel {
        uint8 channelType;
        ChannelState state;
        bool createdByKey;
        uint56 homeChainId;
        uint40 startBlock;
        uint40 expiryTime;
        uint96 deposit;
    }

    /// @custom:storage-location erc7201:belfry.storage.CoreChannels
    struct ChannelsStorage {
        IPushComm comm;
        uint64 count;
        mapping(address channel => Channel) records;
        mapping(uint256 index => address) channelAt;
    }

    bytes32 private constant CHANNELS_SLOT = 0x634d977ac6a6b8c708aeb09d0b9e699dd4da3e66c59916aa4bbef8fb732eaf00;

    uint8 private constant OPEN = 2;
    uint8 private constant TIME_BOUND = 4;
    uint8 private constant TOKEN_GATED = 5;

    /// @inheritdoc IPushCore
    function createChannelWithPUSH(uint8 channelType, bytes calldata identity, uint256 amount, uint256 expiryTime)
        external
    {
        _createChannel(_caller(), channelType, identity, amount, expiryTime);
        _collect(msg.sender, amount);
    }

    /// @inheritdoc IPushCore
    function isChannelActive(address channel) external view returns (bool) {
        if (channel == address(0)) return true;
        Channel storage record = _channel(channel);
        return record.state == ChannelState.Active && (record.expiryTime == 0 || block.timestamp < record.expiryTime);
    }

    /// @inheritdoc IPushCore
    function channels(address channel) external view returns (ChannelInfo memory info) {
        Channel storage record = _channel(channel);
        info.channelType = record.channelType;
        info.channelState = record.state;
        info.poolContribution = record.deposit;
        info.channelStartBlock = record.startBlock;
        info.channelUpdateBlock = record.startBlock;
        info.expiryTime = record.expiryTime;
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
    ) internal {
        address channel = requester.account;
        if (_channel(channel).state != ChannelState.None) revert ChannelExists(channel);
        if (channelType < OPEN || channelType > TOKEN_GATED) revert InvalidChannelType(channelType);
        if (channelType != TIME_BOUND) expiryTime = 0;
        else if (expiryTime <= block.timestamp || expiryTime > type(uint40).max) revert InvalidExpiry(expiryTime);

        ChannelsStorage storage $ = _channels();
        $.records[channel] = Channel({
            channelType: channelType,
            state: ChannelState.Active,
            createdByKey: requester.byKey,
            homeChainId: SafeCast.toUint56(requester.chainId),
            startBlock: uint40(block.number),
            expiryTime: uint40(expiryTime),
            deposit: _bookDeposit(amount)
        });
        $.channelAt[$.count++] = channel;

        emit AddChannel(channel, channelType, identity);
        emit ChannelTerms(channel, requester.chainId, requester.byKey, expiryTime);

        $.comm.subscribeViaCore(channel, channel);
    }

    function _caller() internal view returns (Requester memory) {
        // The origin grants nothing here. It only shows that a key, valid on every chain, stands behind the address.
        // solhint-disable-next-line avoid-tx-origin
        return Requester({account: msg.sender, chainId: block.chainid, byKey: msg.sender == tx.origin});
    }

    function _channel(address channel) internal view returns (Channel storage) {
        return _channels().records[channel];
    }

    function _channels() private pure returns (ChannelsStorage storage $) {
        assembly {
            $.slot := CHANNELS_SLOT
        }
    }
}
