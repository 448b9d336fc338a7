// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Strings} from "@openzeppelin/contracts/utils/Strings.sol";
import {IPushComm} from "../interfaces/IPushComm.sol";
import {NotificationIdentity} from "../libraries/NotificationIdentity.sol";

/// @title An example: a lending protocol that warns its borrowers
/// @notice The channel must first call `addDelegate` with this contract's address, on this chain's Comm.
contract LoanAlerts {
    IPushComm public immutable comm;
    address public immutable channel;
    address public immutable keeper;

    /// @notice Only the account that deployed this contract may send through it.
    error CallerNotKeeper(address caller);

    modifier onlyKeeper() {
        if (msg.sender != keeper) revert CallerNotKeeper(msg.sender);
        _;
    }

    constructor(address comm_, address channel_) {
        comm = IPushComm(comm_);
        channel = channel_;
        keeper = msg.sender;
    }

    /// @notice Tells `borrower` that their loan is close to liquidation.
    /// @param healthFactor With 18 decimals: 1e18 is 1.0.
    /// @return sent False if this contract is not the channel's delegate.
    function warn(address borrower, uint256 healthFactor) external onlyKeeper returns (bool sent) {
        string memory body = string.concat(
            "Your health factor is ", _twoDecimals(healthFactor), ". Add collateral or repay to avoid liquidation."
        );
        return comm.sendNotification(channel, borrower, NotificationIdentity.targeted("Your loan is at risk", body));
    }

    /// @notice Tells every subscriber of the channel.
    /// @return sent False if this contract is not the channel's delegate.
    function announce(string calldata title, string calldata body) external onlyKeeper returns (bool sent) {
        return comm.sendNotification(channel, channel, NotificationIdentity.broadcast(title, body));
    }

    /// @dev Rounds down, so that a loan never looks safer than it is.
    function _twoDecimals(uint256 value) private pure returns (string memory) {
        uint256 hundredths = (value / 1e16) % 100;
        string memory point = hundredths < 10 ? ".0" : ".";
        return string.concat(Strings.toString(value / 1e18), point, Strings.toString(hundredths));
    }
}
