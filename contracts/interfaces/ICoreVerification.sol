// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title Verified marks
/// @notice The admin gives primary marks (level 1), and an active primary channel gives secondary ones (level 2).
/// A mark ends when it is revoked, or when its channel is blocked or destroyed. When a primary mark ends, so do
/// the secondary marks that it gave, for good and with no log of their own. A change of admin changes no mark.
interface ICoreVerification {
    /// @notice `verifier` gave `channel` a mark.
    event ChannelVerified(address indexed channel, address indexed verifier);
    /// @notice `revoker` took the mark of `channel` away.
    event ChannelVerificationRevoked(address indexed channel, address indexed revoker);
    /// @notice The mark of the channel that a call acted on changed. At level 0, `verifier` is zero.
    event ChannelVerificationChanged(address indexed channel, uint8 level, address verifier);

    /// @notice Only the admin, or a channel with a primary mark, may verify.
    error CallerNotVerifier(address caller);
    /// @notice Only the admin, or the channel that gave a secondary mark, may revoke it.
    error CallerCannotRevoke(address caller, address channel);
    /// @notice The channel's mark is as good as the one that the caller can give.
    error AlreadyVerified(address channel, uint8 level);
    /// @notice The channel has no mark to revoke.
    error NotVerified(address channel);

    /// @notice Gives an active channel a mark. The admin may also raise a secondary mark to a primary one.
    /// After a channel has replaced its identity, its mark can be given again, to vouch for the new one.
    function verifyChannel(address channel) external;

    /// @notice Revokes the mark of `channel`.
    function unverifyChannel(address channel) external;

    /// @notice 1 for a primary mark, 2 for a secondary one, 0 for none. The spelling is V2's.
    function getChannelVerfication(address channel) external view returns (uint8);
}
