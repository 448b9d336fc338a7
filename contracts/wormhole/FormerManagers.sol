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

    function noteChange(Entry[] storage former, INttManager from, INttManager to) internal {
        if (address(from) != address(0) && address(from) != address(to)) {
            former.push(Entry(from, from.nextMessageSequence()));
        }
    }

    /// @dev Reverts if `manager` could repeat an id under which another sent the same token to the same peer.
    function checkSuccessor(Entry[] storage former, INttManager manager, uint16 toChain) internal view {
        for (uint256 i = 0; i < former.length; ++i) {
            Entry memory entry = former[i];
            uint64 next = manager.nextMessageSequence();
            if (next >= entry.transfers) continue;

            bytes32 peer = manager.peerOn(toChain);
            if (peer != 0 && peer == entry.manager.peerOn(toChain) && manager.token() == entry.manager.token()) {
                revert IBridgeErrors.TransferIdsRepeat(address(entry.manager), entry.transfers, next);
            }
        }
    }
}
