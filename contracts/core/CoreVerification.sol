// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ICoreVerification} from "../interfaces/ICoreVerification.sol";
import {CoreMetadata} from "./CoreMetadata.sol";
import {Requester} from "./Requester.sol";

/// @title Primary and secondary verified marks
abstract contract CoreVerification is CoreMetadata {
    /// @dev Each primary mark gets a new `serial`, which the secondary marks that it gives copy. They hold while
    /// their verifier still has that serial, so ending one mark ends any number of them in constant gas.
    /// @param updateCount Which of the channel's identities the verifier saw.
    struct Mark {
        uint8 level;
        address verifier;
        uint64 serial;
        uint24 updateCount;
    }

    /// @custom:storage-location erc7201:belfry.storage.CoreVerification
    struct VerificationStorage {
        uint64 lastSerial;
        mapping(address channel => Mark) marks;
    }

    bytes32 private constant VERIFICATION_SLOT = 0x10cf0929a7d902aefc2ebd11f9092452092fa00e72d0dc1be182aea183481500;

    uint8 private constant UNVERIFIED = 0;
    uint8 private constant PRIMARY = 1;
    uint8 private constant SECONDARY = 2;

    /// @inheritdoc ICoreVerification
    function verifyChannel(address channel) external {
        _verify(_localCaller(), channel);
    }

    /// @inheritdoc ICoreVerification
    function unverifyChannel(address channel) external {
        _unverify(_localCaller(), channel);
    }

    /// @inheritdoc ICoreVerification
    function getChannelVerfication(address channel) public view returns (uint8) {
        Mark storage mark = _mark(channel);
        if (mark.level == SECONDARY && _mark(mark.verifier).serial != mark.serial) return UNVERIFIED;
        return mark.level;
    }

    function _verify(Requester memory requester, address channel) internal whenNotPaused {
        address verifier = requester.account;
        uint8 level = PRIMARY;
        uint64 serial;
        if (_isAdmin(requester)) {
            serial = ++_verification().lastSerial;
        } else {
            if (_mark(verifier).level != PRIMARY) revert CallerNotVerifier(verifier);
            _ownChannel(requester, ChannelState.Active);
            (level, serial) = (SECONDARY, _mark(verifier).serial);
        }

        _unexpiredChannel(channel, ChannelState.Active);
        Mark storage mark = _mark(channel);
        uint8 present = getChannelVerfication(channel);
        uint24 updateCount = uint24(_metadataOf(channel).updateCount);
        bool renews = present == level && mark.updateCount != updateCount;
        if (!renews && (present == PRIMARY || present == level)) revert AlreadyVerified(channel, present);

        // A primary mark that is renewed keeps its serial, and with it the secondary marks that it gave.
        if (present != PRIMARY) mark.serial = serial;
        (mark.level, mark.verifier, mark.updateCount) = (level, verifier, updateCount);

        emit ChannelVerified(channel, verifier);
        emit ChannelVerificationChanged(channel, level, verifier);
    }

    function _unverify(Requester memory requester, address channel) internal {
        uint8 level = getChannelVerfication(channel);
        if (level == UNVERIFIED) revert NotVerified(channel);
        if (!_isAdmin(requester)) {
            if (level == PRIMARY || _mark(channel).verifier != requester.account) {
                revert CallerCannotRevoke(requester.account, channel);
            }
            _checkControl(requester);
        }

        emit ChannelVerificationRevoked(channel, requester.account);
        _endMark(channel);
    }

    /// @dev A lapsed mark may stay in storage: its serial is never issued again.
    function _endMark(address channel) internal {
        if (getChannelVerfication(channel) == UNVERIFIED) return;

        delete _verification().marks[channel];
        emit ChannelVerificationChanged(channel, UNVERIFIED, address(0));
    }

    function _verifierOf(address channel) internal view returns (address) {
        return getChannelVerfication(channel) == UNVERIFIED ? address(0) : _mark(channel).verifier;
    }

    function _mark(address channel) private view returns (Mark storage) {
        return _verification().marks[channel];
    }

    function _verification() private pure returns (VerificationStorage storage $) {
        assembly {
            $.slot := VERIFICATION_SLOT
        }
    }
}
