// SPDX-License-Identifier: MIT
// solhint-disable one-contract-per-file
pragma solidity ^0.8.24;

interface IComm {
    function sendNotification(address channel, address recipient, bytes calldata identity) external returns (bool);
}

/// @notice Tells many borrowers in one transaction that their loans are at risk.
contract Lender {
    event AtRisk(address indexed borrower, uint256 loan);

    /// @notice Only logs it, for a trigger to read. The loans are numbered from `firstLoan`.
    function flag(address[] calldata borrowers, uint256 firstLoan) external {
        for (uint256 i = 0; i < borrowers.length; ++i) {
            emit AtRisk(borrowers[i], firstLoan + i);
        }
    }

    /// @notice Sends each one a notification, as the channel's delegate.
    function warn(IComm comm, address channel, address[] calldata borrowers, bytes[] calldata identities) external {
        for (uint256 i = 0; i < borrowers.length; ++i) {
            comm.sendNotification(channel, borrowers[i], identities[i]);
        }
    }
}
