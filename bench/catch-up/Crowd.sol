// SPDX-License-Identifier: MIT
// solhint-disable one-contract-per-file
pragma solidity ^0.8.24;

interface IComm {
    function batchSubscribe(address[] calldata channels) external returns (bool);
    function unsubscribe(address channel) external returns (bool);
    function sendNotification(address channel, address recipient, bytes calldata identity) external returns (bool);
}

/// @notice An account that subscribes to some channels, and may leave the last of them again.
contract Member {
    constructor(IComm comm, address[] memory channels, bool leaves) {
        comm.batchSubscribe(channels);
        if (leaves) comm.unsubscribe(channels[channels.length - 1]);
    }
}

/// @notice Does a block's worth of other people's calls to Comm in one transaction. It must be each channel's delegate.
contract Crowd {
    struct Joining {
        address[] channels;
        bool leaves;
    }

    struct Sending {
        address channel;
        address recipient;
        bytes identity;
    }

    function act(IComm comm, Joining[] calldata joinings, Sending[] calldata sendings) external {
        for (uint256 i = 0; i < joinings.length; ++i) {
            new Member(comm, joinings[i].channels, joinings[i].leaves);
        }
        for (uint256 i = 0; i < sendings.length; ++i) {
            comm.sendNotification(sendings[i].channel, sendings[i].recipient, sendings[i].identity);
        }
    }
}
