// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IPushComm} from "belfry-client/contracts/interfaces/IPushComm.sol";
import {NotificationIdentity} from "belfry-client/contracts/libraries/NotificationIdentity.sol";

/// @title An auction that tells a bidder who has been outbid
/// @notice The channel must add this contract as a delegate, on this chain's Comm.
contract Auction {
    IPushComm public immutable comm;
    address public immutable channel;
    address public leader;
    uint256 public highest;

    error BidTooLow(uint256 highest);

    constructor(IPushComm comm_, address channel_) {
        (comm, channel) = (comm_, channel_);
    }

    function bid(uint256 amount) external {
        if (amount <= highest) revert BidTooLow(highest);
        address outbid = leader;
        (leader, highest) = (msg.sender, amount);

        if (outbid == address(0) || outbid == msg.sender) return;
        comm.sendNotification(channel, outbid, NotificationIdentity.targeted("You were outbid", "Bid again to win."));
    }
}
