// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IPushComm} from "belfry-client/contracts/interfaces/IPushComm.sol";
import {NotificationIdentity} from "belfry-client/contracts/libraries/NotificationIdentity.sol";
import {Auction} from "../src/Auction.sol";

/// @dev The cheatcodes that these tests use. With forge-std, inherit its `Test` instead.
interface Vm {
    function prank(address sender) external;
    function mockCall(address target, bytes calldata data, bytes calldata result) external;
    function expectCall(address target, bytes calldata data, uint64 count) external;
}

contract AuctionTest {
    Vm private constant vm = Vm(address(uint160(uint256(keccak256("hevm cheat code")))));
    address private constant COMM = address(0xC033);
    address private constant CHANNEL = address(0xC4A2);
    address private constant ALICE = address(0xA11CE);
    address private constant BOB = address(0xB0B);
    bytes private constant ANY_NOTIFICATION = abi.encodePacked(IPushComm.sendNotification.selector);

    Auction private auction;

    function setUp() public {
        // A unit test needs no real Comm.
        vm.mockCall(COMM, ANY_NOTIFICATION, abi.encode(true));
        auction = new Auction(IPushComm(COMM), CHANNEL);
    }

    function test_NotifiesWhoWasOutbid() public {
        bytes memory identity = NotificationIdentity.targeted("You were outbid", "Bid again to win.");
        vm.expectCall(COMM, abi.encodeCall(IPushComm.sendNotification, (CHANNEL, ALICE, identity)), 1);
        _bid(ALICE, 1);
        _bid(BOB, 2);
    }

    function test_RaisingOwnBidNotifiesNobody() public {
        vm.expectCall(COMM, ANY_NOTIFICATION, 0);
        _bid(ALICE, 1);
        _bid(ALICE, 2);
    }

    function _bid(address bidder, uint256 amount) private {
        vm.prank(bidder);
        auction.bid(amount);
    }
}
