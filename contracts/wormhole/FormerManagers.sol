// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IBridgeErrors} from "../interfaces/IBridgeErrors.sol";
import {INttManager} from "./INttManager.sol";
import {Ntt} from "./Ntt.sol";

/// @title Replacing an NTT manager without repeating a transfer's digest
/// @dev A digest does not name the manager that sent it, and each manager numbers its transfers from zero. A receiving
/// manager takes a digest that it has seen for a replay, and never pays out the tokens that were burnt or locked.
library FormerManagers {
    using Ntt for INttManager;

    /// @param transfers How many the manager had sent when it was replaced.
    struct Entry {
        INttManager manager;
        uint64 transfers;
    }

    /// @param sentTo Kept here, because a manager forgets its peer when it is given another.
    struct History {
        Entry[] replaced;
        mapping(INttManager manager => mapping(bytes32 peer => bool)) sentTo;
    }

    function noteChange(History storage history, INttManager from, INttManager to) internal {
        if (address(from) != address(0) && address(from) != address(to)) {
            history.replaced.push(Entry(from, from.nextMessageSequence()));
        }
    }

    /// @dev Comes before each transfer, since a manager's own owner can change its peer at any time.
    /// @return peer The manager that will receive it.
    function noteTransfer(History storage history, INttManager manager, uint16 toChain)
        internal
        returns (bytes32 peer)
    {
        checkSuccessor(history, manager, toChain);
        peer = manager.peerOn(toChain);
        history.sentTo[manager][peer] = true;
    }

    /// @dev Reverts if `manager` could repeat an id under which another sent the same token to the same peer.
    function checkSuccessor(History storage history, INttManager manager, uint16 toChain) internal view {
        for (uint256 i = 0; i < history.replaced.length; ++i) {
            Entry memory entry = history.replaced[i];
            uint64 next = manager.nextMessageSequence();
            if (next >= entry.transfers) continue;

            bytes32 peer = manager.peerOn(toChain);
            bool known = history.sentTo[entry.manager][peer] || peer == entry.manager.peerOn(toChain);
            if (peer != 0 && known && manager.token() == entry.manager.token()) {
                revert IBridgeErrors.TransferIdsRepeat(address(entry.manager), entry.transfers, next);
            }
        }
    }
}
