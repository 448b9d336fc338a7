// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title Payments from one account to another, through Core
/// @notice Both kinds of request add to one balance, `owed(recipient)`, and either claim draws on all of it.
/// A payment is final: the recipient need not accept it, and the sender cannot take it back.
/// One that is made on a spoke, to a contract of that spoke, adds to the recipient's credit there instead.
interface ICorePayments {
    /// @notice `percentageNumber / 10^decimalPlaces` percent: `(25, 1)` is 2.5%.
    struct Percentage {
        uint256 percentageNumber;
        uint256 decimalPlaces;
    }

    /// @notice `sender` paid `amount` to `recipient` and `fee` to the fee pool.
    event IncentivizeChatReqReceived(address sender, address recipient, uint256 amount, uint256 fee, uint256 timestamp);
    /// @notice `sender` paid `amount` to `recipient` and `fee` to the fee pool.
    event ArbitraryRequest(
        address indexed sender, address indexed recipient, uint256 amount, uint256 fee, uint8 indexed feeId
    );
    /// @notice `account` took `amount` with `claimChatIncentives`.
    event ChatIncentiveClaimed(address indexed account, uint256 indexed amount);
    /// @notice `account` took `amount` with `claimArbitraryRequestFees`.
    event ArbitraryRequestFeesClaimed(address indexed account, uint256 indexed amount);

    /// @notice Neither the zero address nor Core could ever claim a payment.
    error InvalidRecipient(address recipient);
    /// @notice A percentage is at most 100, with at most 18 decimal places.
    error InvalidPercentage(uint256 percentageNumber, uint256 decimalPlaces);
    /// @notice The percentage comes to less than `MIN_REQUEST_FEE`. Raise it, or the amount.
    error FeeTooLow(uint256 fee, uint256 minimum);

    /// @notice Pays `recipient` for their attention. Approve `amount` to Core first.
    /// @param amount At least `FEE_AMOUNT`, which goes to the fee pool. The rest is the recipient's.
    function createIncentivizedChatRequest(address recipient, uint256 amount) external;

    /// @notice Pays `recipient` for anything else. Approve `amount` to Core first.
    /// @param feeId A label for the application's own use. It is only logged.
    /// @param feePercentage The fee pool's share of `amount`, rounded down. It must come to `MIN_REQUEST_FEE`.
    function handleArbitraryRequestData(
        uint8 feeId,
        Percentage calldata feePercentage,
        address recipient,
        uint256 amount
    ) external;

    /// @notice Sends the caller `amount` of what Core owes them.
    function claimChatIncentives(uint256 amount) external;

    /// @notice The same as `claimChatIncentives`, with another event.
    function claimArbitraryRequestFees(uint256 amount) external;

    /// @notice `owed(account)`, under its V2 name.
    function celebUserFunds(address account) external view returns (uint256);
}
