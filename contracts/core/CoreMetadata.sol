// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Strings} from "@openzeppelin/contracts/utils/Strings.sol";
import {IPushCore} from "../interfaces/IPushCore.sol";
import {CoreChannels} from "./CoreChannels.sol";
import {Requester} from "./Requester.sol";

/// @title Changes to a channel's identity and notification settings
abstract contract CoreMetadata is CoreChannels {
    struct Metadata {
        uint64 updateCount;
        uint64 updateBlock;
        string settings;
    }

    /// @custom:storage-location erc7201:belfry.storage.CoreMetadata
    struct MetadataStorage {
        mapping(address channel => Metadata) records;
    }

    bytes32 private constant METADATA_SLOT = 0x2400019cd3859efbf9fcf19b5fe69ef60641509ec5b68c84d2d88b920c828d00;

    /// @inheritdoc IPushCore
    function updateChannelMeta(address channel, bytes memory identity, uint256 amount) external {
        if (channel != msg.sender) revert CallerNotChannel(msg.sender, channel);

        _updateIdentity(_localCaller(), identity, amount);
        _collect(msg.sender, amount);
    }

    /// @inheritdoc IPushCore
    function createChannelSettings(uint256 options, string memory settings, string memory description, uint256 amount)
        external
    {
        _setSettings(_localCaller(), options, settings, description, amount);
        _collect(msg.sender, amount);
    }

    /// @inheritdoc IPushCore
    function channelUpdateCounter(address channel) external view returns (uint256) {
        return _metadataOf(channel).updateCount;
    }

    /// @inheritdoc IPushCore
    function channelNotifSettings(address channel) external view returns (string memory) {
        return _metadataOf(channel).settings;
    }

    function _updateIdentity(Requester memory requester, bytes memory identity, uint256 amount) internal whenNotPaused {
        _ownChannel(requester, ChannelState.Active);
        Metadata storage metadata = _metadataOf(requester.account);
        _checkPrice(amount, ++metadata.updateCount);

        metadata.updateBlock = uint64(block.number);
        _bookFee(amount);

        emit UpdateChannel(requester.account, identity, amount);
    }

    function _setSettings(
        Requester memory requester,
        uint256 options,
        string memory settings,
        string memory description,
        uint256 amount
    ) internal whenNotPaused {
        _ownChannel(requester, ChannelState.Active);
        _checkPrice(amount, 1);

        string memory stored = string.concat(Strings.toString(options), "+", settings);
        _metadataOf(requester.account).settings = stored;
        _bookFee(amount);

        emit ChannelNotifcationSettingsAdded(requester.account, options, stored, description);
    }

    function _deleteMetadata(address channel) internal {
        delete _metadata().records[channel];
    }

    function _metadataOf(address channel) internal view returns (Metadata storage) {
        return _metadata().records[channel];
    }

    function _metadata() private pure returns (MetadataStorage storage $) {
        assembly {
            $.slot := METADATA_SLOT
        }
    }
}
