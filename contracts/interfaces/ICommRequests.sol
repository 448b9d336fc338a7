// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IBridgeErrors} from "./IBridgeErrors.sol";
import {ICorePayments} from "./ICorePayments.sol";
import {RequestKind} from "./Request.sol";

/// @title Requests from a spoke to Core
/// @notice Each request does on the hub what Core's function of the same name does, for the caller. Approve `amount`
/// to Comm first, and send at least `quoteRequest(amount)` in native value: the rest comes back. A request that
/// Core refuses ends as a credit, which returns to the caller on this chain. One caller's requests run in order.
interface ICommRequests is IBridgeErrors {
    /// @notice One delivery bought from Wormhole's Executor.
    /// @param value The native value to pay for it.
    /// @param signedQuote A provider's quote for the hub.
    /// @param gasLimit The gas to deliver it with.
    struct ExecutorOrder {
        uint256 value;
        bytes signedQuote;
        uint128 gasLimit;
    }

    /// @notice A request left for the hub. If `amount` is not zero, the same transaction published its NTT transfer.
    /// @param kind A `RequestKind`.
    /// @param sequence Of the Wormhole message, whose emitter is this Comm.
    event RequestSent(
        bytes32 indexed requestId, address indexed requester, uint8 kind, uint256 amount, uint64 sequence
    );
    /// @notice Requests take this way from now on.
    event BridgeChanged(
        address token, address wormhole, address nttManager, address executor, uint16 hubWormholeChainId, address core
    );
    /// @notice The least amounts from now on.
    event MinimumsChanged(uint256 channelPrice, uint256 chatFee);

    /// @notice This Comm sends no requests: it is the hub's, or its owner has not called `setBridge`.
    error BridgeNotSet();
    /// @notice The manager must carry this token, which has 18 decimals here and on the hub, from Wormhole's chain
    /// to another. Core must not be zero, and the Executor is zero or a contract.
    error InvalidBridge();
    /// @notice This Comm has no Executor. Use the request's own function.
    error ExecutorNotSet();
    /// @notice The request costs at least `minimum`.
    error AmountTooLow(uint256 amount, uint256 minimum);
    /// @notice NTT carries 8 decimals. Round the amount to a multiple of `unit`.
    error AmountTooFine(uint256 amount, uint256 unit);
    /// @notice This kind of request takes no tokens, so it has no amount and no transfer to deliver.
    error NoTokensNeeded(RequestKind kind);
    /// @notice The encoded arguments are `size` bytes. Put a long identity on IPFS.
    error RequestTooLarge(uint256 size, uint256 maximum);
    /// @notice `size` bytes cannot hold the arguments that are listed beside this `RequestKind`.
    error ArgumentsTooShort(RequestKind kind, uint256 size);
    /// @notice As in `IPushCore`.
    error InvalidChannelType(uint8 channelType);
    /// @notice As in `IPushCore`, by this chain's clock.
    error InvalidExpiry(uint256 expiryTime);
    /// @notice Neither the zero address, Core nor Comm could ever use a payment.
    error InvalidRecipient(address recipient);
    /// @notice As in `ICorePayments`.
    error InvalidPercentage(uint256 percentageNumber, uint256 decimalPlaces);
    /// @notice The percentage comes to nothing. Core asks for its `MIN_REQUEST_FEE`.
    error FeeTooLow(uint256 fee, uint256 minimum);
    /// @notice OpenZeppelin's, for a token that answers `false`.
    error SafeERC20FailedOperation(address token);

    /// @notice Creates the caller's channel.
    function createChannel(uint8 channelType, bytes calldata identity, uint256 amount, uint256 expiryTime)
        external
        payable
        returns (bytes32 requestId);

    /// @notice Replaces the identity of the caller's channel. The nth update costs n times the price of a channel.
    function updateChannelMeta(bytes calldata identity, uint256 amount) external payable returns (bytes32 requestId);

    /// @notice Sets the notification settings of the caller's channel.
    function createChannelSettings(
        uint256 options,
        string calldata settings,
        string calldata description,
        uint256 amount
    ) external payable returns (bytes32 requestId);

    /// @notice Reactivates the caller's channel.
    function reactivateChannel(uint256 amount) external payable returns (bytes32 requestId);

    /// @notice Pays `recipient` for their attention. A contract of this chain is paid here, as a credit. Any other
    /// address is owed the payment on the hub.
    function createIncentivizedChatRequest(address recipient, uint256 amount)
        external
        payable
        returns (bytes32 requestId);

    /// @notice Pays `recipient` for anything else, in the same place as a chat request would.
    function createArbitraryRequest(
        uint8 feeId,
        ICorePayments.Percentage calldata feePercentage,
        address recipient,
        uint256 amount
    ) external payable returns (bytes32 requestId);

    /// @notice Deactivates the caller's channel. The refund becomes a credit for this chain.
    function deactivateChannel() external payable returns (bytes32 requestId);

    /// @notice Destroys the caller's expired channel. The deposit becomes a credit for this chain.
    function destroyTimeBoundChannel() external payable returns (bytes32 requestId);

    /// @notice Turns `amount` of Core's `owed(caller)` into a credit for this chain. It sends no tokens, so its quote
    /// is `quoteRequest(0)`. Only a key reaches that balance: a contract's address may have another owner on the hub.
    function withdraw(uint256 amount) external payable returns (bytes32 requestId);

    /// @notice Once this spoke is retired, turns the caller's whole credit for it into Core's `owed(to)`.
    /// @param to An account that the caller controls on the hub. A contract's own address must have code there.
    function moveCredit(address to) external payable returns (bytes32 requestId);

    /// @notice Sends any request, and pays Wormhole's Executor to deliver it. Add both values to the quote.
    /// @param args As listed beside `RequestKind`.
    /// @param transferOrder For the tokens. Its value must be zero if there are none.
    /// @param messageOrder For the request itself.
    function requestWithExecutor(
        RequestKind kind,
        bytes calldata args,
        uint256 amount,
        ExecutorOrder calldata transferOrder,
        ExecutorOrder calldata messageOrder
    ) external payable returns (bytes32 requestId);

    /// @notice Connects this spoke to the hub. Only the owner may call.
    /// @param nttManager It must already have its peer on the hub. One that replaces another must have a new peer, or
    /// have sent as many transfers: see `TransferIdsRepeat`.
    /// @param executor Zero if there is none.
    function setBridge(
        address token,
        address wormhole,
        address nttManager,
        address executor,
        uint16 hubWormholeChainId,
        address core
    ) external;

    /// @notice Sets `minimums`, to follow a change of Core's prices. Only governance may call.
    function setMinimums(uint128 channelPrice, uint128 chatFee) external;

    /// @notice Wormhole's fees, in native value, for a request that carries `amount` tokens.
    function quoteRequest(uint256 amount) external view returns (uint256);

    /// @notice What `setBridge` was last given.
    function bridge()
        external
        view
        returns (
            address token,
            address wormhole,
            address nttManager,
            address executor,
            uint16 hubWormholeChainId,
            address core
        );

    /// @notice This spoke's copy of Core's `ADD_CHANNEL_MIN_FEES` and `FEE_AMOUNT`, at first 50 and 10 PUSH. They spare
    /// a caller the round trip of a request that must fail. Core's own prices decide.
    function minimums() external view returns (uint256 channelPrice, uint256 chatFee);
}
