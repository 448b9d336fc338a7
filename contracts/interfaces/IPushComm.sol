// SPDX-License-Identifier: MIT
// solhint-disable-next-line compiler-version
pragma solidity >=0.6.2 <0.9.0;

/// @title Notifications and subscriptions on one chain
/// @notice Selectors, events and signed types are those of Push Protocol's V2 Comm, spelling included.
/// @dev Imports nothing and declares no custom errors, so that a dApp on an old compiler can use it.
interface IPushComm {
    /// @notice `channel`, or somebody whom it allows, sent a notification.
    event SendNotification(address indexed channel, address indexed recipient, bytes identity);
    /// @notice `sender` may not send for `channel`, so nothing was sent.
    event NotificationRefused(address indexed channel, address indexed recipient, address sender);
    /// @notice `delegate` may now send for `channel` on this chain.
    event AddDelegate(address channel, address delegate);
    /// @notice `delegate` may no longer send for `channel` on this chain.
    event RemoveDelegate(address channel, address delegate);
    /// @notice `user` became a subscriber of `channel`.
    event Subscribe(address indexed channel, address indexed user);
    /// @notice `user` stopped being a subscriber of `channel`.
    event Unsubscribe(address indexed channel, address indexed user);
    /// @notice `user` chose settings for `channel`. `settings` is the stored form, `<notifID>+<settings>`.
    event UserNotifcationSettingsAdded(address channel, address user, uint256 notifID, string settings);
    /// @notice `owner` claims to be the alias of `baseChannel` on this chain.
    event ChannelAlias(string chainName, uint256 indexed chainID, address indexed owner, string baseChannel);
    /// @notice `owner` withdraws its claim to be the alias of `baseChannel` on this chain.
    event RemoveChannelAlias(string chainName, uint256 indexed chainID, address indexed owner, string baseChannel);
    /// @notice `owner` published its 64-byte secp256k1 public key.
    event PublicKeyRegistered(address indexed owner, bytes publicKey);
    /// @notice `signer` cancelled every nonce up to and including `nonce`.
    event NonceCancelled(address indexed signer, uint256 nonce);
    /// @notice The admin named the Core of this chain.
    event CoreChanged(address indexed core);

    /// @notice Sends a notification. The caller must be the channel, its delegate or, for channel zero, the admin.
    /// @dev Anybody else gets false and a `NotificationRefused` log, so a refusal never breaks the caller's work.
    /// @param recipient The account to notify, or the channel itself for a broadcast.
    /// @param identity The content, which is public. `NotificationIdentity` builds it.
    function sendNotification(address channel, address recipient, bytes calldata identity) external returns (bool sent);

    /// @notice Lets `delegate` send for the caller's channel on this chain. Does nothing if it already may.
    function addDelegate(address delegate) external;

    /// @notice Stops `delegate` from sending for the caller's channel. Does nothing if it is no delegate.
    function removeDelegate(address delegate) external;

    /// @notice Claims the caller as this chain's alias of `baseChannel`. It only logs: relayers judge the claim.
    function verifyChannelAlias(string calldata baseChannel) external;

    /// @notice Withdraws a claim made with `verifyChannelAlias`. It too only logs.
    function removeChannelAlias(string calldata baseChannel) external;

    /// @notice Subscribes the caller. Reverts if already subscribed or, on the hub, if the channel is not active.
    function subscribe(address channel) external returns (bool);

    /// @notice Subscribes the caller to all of `channels` or to none, under the rules of `subscribe`.
    function batchSubscribe(address[] calldata channels) external returns (bool);

    /// @notice Unsubscribes the caller, whatever the channel's state. Reverts if not subscribed.
    function unsubscribe(address channel) external returns (bool);

    /// @notice Unsubscribes the caller from all of `channels` or from none, under the rules of `unsubscribe`.
    function batchUnsubscribe(address[] calldata channels) external returns (bool);

    /// @notice Subscribes `user`, unless already subscribed. Only Core may call.
    function subscribeViaCore(address channel, address user) external returns (bool);

    /// @notice Unsubscribes `user`, if subscribed. Only Core may call.
    function unSubscribeViaCore(address channel, address user) external returns (bool);

    /// @notice Stores the caller's settings for a channel that it subscribes to. They outlive the subscription.
    function changeUserChannelSettings(address channel, uint256 notifID, string calldata settings) external;

    /// @notice Publishes the caller's public key. Later calls log nothing.
    /// @param publicKey Uncompressed, with or without the 0x04 prefix.
    function broadcastUserPublicKey(bytes calldata publicKey) external;

    /// @notice Subscribes `subscriber`, who signed an EIP-712 `Subscribe`. Anybody may submit it.
    /// @dev If already subscribed, it spends the nonce and changes nothing else.
    /// @param nonce Must equal `nonces(subscriber)`.
    /// @param expiry The last Unix second at which the signature holds.
    /// @param signature 65 bytes from the account's key, or whatever its ERC-1271 code accepts.
    function subscribeBySig(
        address channel,
        address subscriber,
        uint256 nonce,
        uint256 expiry,
        bytes calldata signature
    ) external;

    /// @notice `subscribeBySig` with the signature in three parts.
    function subscribeBySig(
        address channel,
        address subscriber,
        uint256 nonce,
        uint256 expiry,
        uint8 v,
        bytes32 r,
        bytes32 s
    ) external;

    /// @notice Unsubscribes `subscriber`, who signed an EIP-712 `Unsubscribe`. Anybody may submit it.
    /// @dev If not subscribed, it spends the nonce and changes nothing else.
    function unsubscribeBySig(
        address channel,
        address subscriber,
        uint256 nonce,
        uint256 expiry,
        bytes calldata signature
    ) external;

    /// @notice `unsubscribeBySig` with the signature in three parts.
    function unsubscribeBySig(
        address channel,
        address subscriber,
        uint256 nonce,
        uint256 expiry,
        uint8 v,
        bytes32 r,
        bytes32 s
    ) external;

    /// @notice `sendNotification` on behalf of `signer`, who signed an EIP-712 `SendNotification`.
    /// @dev A bad signature reverts. A good one from somebody who may not send spends the nonce and returns false.
    function sendNotifBySig(
        address channel,
        address recipient,
        address signer,
        bytes calldata identity,
        uint256 nonce,
        uint256 expiry,
        bytes calldata signature
    ) external returns (bool sent);

    /// @notice `sendNotifBySig` with the signature in three parts.
    function sendNotifBySig(
        address channel,
        address recipient,
        address signer,
        bytes calldata identity,
        uint256 nonce,
        uint256 expiry,
        uint8 v,
        bytes32 r,
        bytes32 s
    ) external returns (bool sent);

    /// @notice Voids the caller's signatures for `nonce` and for every earlier nonce.
    /// @param nonce From `nonces(caller)` to 65,535 above it. The bound keeps a slip from using up all nonces.
    function cancelNonce(uint256 nonce) external;

    /// @notice Names the Core of this chain, which makes it the hub. Only the admin may call.
    function setEPNSCoreAddress(address core) external;

    /// @notice Core on the hub, and zero on a spoke.
    function EPNSCoreAddress() external view returns (address);

    /// @notice Whether `user` subscribes to `channel` on this chain.
    function isUserSubscribed(address channel, address user) external view returns (bool);

    /// @notice Whether `delegate` may send for `channel` on this chain.
    function delegatedNotificationSenders(address channel, address delegate) external view returns (bool);

    /// @notice The settings of `user` for `channel` as `<notifID>+<settings>`, or an empty string.
    function userToChannelNotifs(address user, address channel) external view returns (string memory);

    /// @notice What is known of `user`, who is activated by a first subscription or by publishing a key.
    function users(address user)
        external
        view
        returns (bool userActivated, bool publicKeyRegistered, uint256 userStartBlock, uint256 subscribedCount);

    /// @notice How many users have been activated.
    function usersCount() external view returns (uint256);

    /// @notice The user activated in position `index`, from zero.
    function mapAddressUsers(uint256 index) external view returns (address);

    /// @notice The nonce that the next signed call of `signer` must carry. All three kinds share it.
    function nonces(address signer) external view returns (uint256);

    /// @notice The name in the EIP-712 domain.
    function name() external view returns (string memory);

    /// @notice The name given to this chain at deployment.
    function chainName() external view returns (string memory);

    /// @notice The EIP-155 id of this chain.
    function chainID() external view returns (uint256);

    /// @notice Always true: nobody can import subscriptions in other people's names.
    function isMigrationComplete() external view returns (bool);

    /// @notice The address of an uncompressed secp256k1 key, with or without the 0x04 prefix.
    function getWalletFromPublicKey(bytes calldata publicKey) external pure returns (address);
}
