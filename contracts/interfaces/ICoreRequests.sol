// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IBridgeErrors} from "./IBridgeErrors.sol";

/// @title Requests that reach Core from a spoke, and the credits that go back
/// @notice A delivery either reverts, and can be tried again, or ends the request for good as done or failed.
interface ICoreRequests is IBridgeErrors {
    /// @notice `Unknown` until a delivery has ended the request.
    enum RequestStatus {
        Unknown,
        Done,
        Failed
    }

    /// @notice A request ended.
    /// @param chainId The EVM chain id of its spoke.
    /// @param reason If it failed, the error of the rule that it broke. Empty if it could not be decoded.
    /// @param credited What it added to `creditOf(chainId, requester)`: a refund, or its own tokens if it failed.
    event RequestExecuted(
        bytes32 indexed requestId,
        address indexed requester,
        uint256 chainId,
        bool success,
        bytes reason,
        uint256 credited
    );
    /// @notice `amount` left for `account` on `chainId`, in the NTT transfer `transferId`.
    event CreditSent(uint256 indexed chainId, address indexed account, uint256 amount, uint64 transferId);
    /// @notice The whole credit of `account` on `chainId` was paid to `to` on the hub, or is owed to it there.
    event CreditTaken(uint256 indexed chainId, address indexed account, address to, uint256 amount);
    /// @notice The spoke `chainId` was retired, or brought back.
    event RetirementChanged(uint256 indexed chainId, bool retired);
    /// @notice Core verifies messages and sends credits with these from now on.
    event BridgeChanged(address wormhole, address nttManager);
    /// @notice Core takes this chain's requests from `comm` from now on.
    event PeerChanged(uint16 indexed wormholeChainId, uint256 chainId, bytes32 comm, bytes32 token);

    /// @notice The guardians did not sign this message, or it is too short to be a request.
    error InvalidMessage();
    /// @notice The message is not from the peer of its chain.
    error UnknownEmitter(uint16 wormholeChainId, bytes32 emitter);
    /// @notice The request is for another Core.
    error WrongDestination(uint16 wormholeChainId, address core);
    /// @notice The request has ended. There is nothing left to deliver.
    error AlreadyExecuted(bytes32 requestId);
    /// @notice Deliver the same account's request `previous` first. A request waits for it for at most 7 days.
    error EarlierRequestPending(bytes32 previous);
    /// @notice Redeem the NTT transfer `digest` first or, if the rate limit holds it, complete it.
    error TokensNotArrived(bytes32 digest);
    /// @notice The transfer has paid for another request.
    error TransferAlreadyUsed(bytes32 digest);
    /// @notice The tokens went to a manager that the owner has never given to `setBridge`.
    error UnknownNttManager(address nttManager);
    /// @notice The request may have failed for want of gas. Deliver it with more.
    error NotEnoughGas();
    /// @notice The request's version is not one that this Core knows. If it has kept the header, it fails with
    /// this reason and is refunded. If not, the delivery reverts, and can be tried again after an upgrade.
    error UnknownVersion(uint8 version);
    /// @notice The header's field at `index`, from zero, does not fit its type. Field 5 is the requester.
    error InvalidHeaderField(uint256 index, bytes32 word);
    /// @notice A failed request's reason: a later request of its account stopped waiting for it, and has run.
    error RequestOvertaken();
    /// @notice A failed request's reason: it was delivered 90 days or more after it was sent.
    error RequestExpired(uint256 sentAt);
    /// @notice The spoke is retired or shut out. A key takes its credit with `claimCredit`.
    error SpokeClosed(uint256 chainId);
    /// @notice A failed request's reason: only a retired spoke can move a credit to the hub. Use `sendCredit`.
    error SpokeNotRetired(uint256 chainId);
    /// @notice Only Core itself may call `applyRequest`.
    error CallerNotSelf(address caller);
    /// @notice The manager must carry Core's token, and be on Wormhole's chain.
    error InvalidBridge();
    /// @notice A peer is another chain than the hub, and one chain id has one peer at a time.
    error InvalidPeer(uint16 wormholeChainId, uint256 chainId);
    /// @notice `chainId` has never been a spoke.
    error UnknownChain(uint256 chainId);
    /// @notice There is no credit or, for `sendCredit`, less than NTT's smallest amount, 10^-8 PUSH.
    error NoCreditToSend(uint256 chainId, address account);

    /// @notice Runs the request in a signed Wormhole message. Anybody may call. While Core is paused, a request that
    /// pays into it reverts with `EnforcedPause`.
    function executeVAAv1(bytes calldata vaa) external;

    /// @notice Sends `account` its credit on `chainId`, apart from what is finer than 8 decimals. Anybody may call.
    /// Send at least `quoteCredit(chainId)` in native value: the rest comes back. Nothing is sent to a spoke that is
    /// retired or shut out.
    function sendCredit(uint256 chainId, address account) external payable;

    /// @notice Pays the caller, here on the hub, its whole credit on `chainId`. Only a key may call: a contract's
    /// address may have another owner there.
    function claimCredit(uint256 chainId) external;

    /// @notice Names Wormhole's core bridge and the hub's NTT manager. Only the owner may call. Tokens that arrive
    /// through an earlier manager still count.
    function setBridge(address wormhole, address nttManager) external;

    /// @notice Names a spoke's Comm and token. Only the owner may call. Requests from any other Comm wait, so a
    /// `comm` of zero shuts the spoke out.
    function setPeer(uint16 wormholeChainId, uint256 chainId, bytes32 comm, bytes32 token) external;

    /// @notice Retires a spoke, or brings it back. Only the owner may call. From a retired spoke, a contract can
    /// deactivate or destroy its channel, and anybody can move their credit to the hub. Any other request fails.
    function setRetired(uint256 chainId, bool retired) external;

    /// @notice What `setRetired` was last given for this chain.
    function isRetired(uint256 chainId) external view returns (bool);

    /// @notice Whether a request has ended, and how.
    function requestStatus(bytes32 requestId) external view returns (RequestStatus);

    /// @notice What Core owes `account` on `chainId`.
    function creditOf(uint256 chainId, address account) external view returns (uint256);

    /// @notice Wormhole's fee, in native value, for `sendCredit` to `chainId`.
    function quoteCredit(uint256 chainId) external view returns (uint256);

    /// @notice What `setBridge` was last given.
    function bridge() external view returns (address wormhole, address nttManager);

    /// @notice What `setPeer` was last given for this chain.
    function peer(uint16 wormholeChainId) external view returns (uint256 chainId, bytes32 comm, bytes32 token);
}
