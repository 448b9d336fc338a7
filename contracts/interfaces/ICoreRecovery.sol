// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title Recovering tokens that reached Core with no request that it can run
/// @notice Deposits, fees, payments and credits are out of reach. So are the tokens of a request that anybody delivers
/// during the wait, or that is sent after its first hour.
interface ICoreRecovery {
    /// @notice From the Unix second `from`, the owner can take at most `amount`.
    event RecoveryStarted(uint256 amount, uint256 from);
    /// @notice `amount` that was on no book went to `to`.
    event TokensRecovered(address indexed to, uint256 amount);

    /// @notice No recovery has started, or all that it found belonged to requests.
    error NothingToRecover();
    /// @notice The recovery cannot finish before the Unix second `from`.
    error TooEarlyToRecover(uint256 from);
    /// @notice Tokens of a request that nobody delivered were recovered. It runs once Core is sent `shortfall`.
    error TokensMissing(uint256 shortfall);

    /// @notice Notes what Core holds beyond its books, and starts a wait of 28 days. It replaces any earlier
    /// recovery. Only the owner may call.
    function startRecovery() external;

    /// @notice Sends `to` what the recovery noted, less the tokens of requests that have run since. Only the owner
    /// may call.
    function finishRecovery(address to) external;
}
