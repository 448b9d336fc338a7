// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @notice Who asks Core for something, and from where.
/// @dev Each of Core's rules is an internal function that takes a requester, keeps the books and returns what it
/// refunds, but moves no tokens. So one rule serves every way by which a request and its tokens can arrive.
/// @param byKey Whether the account was its transaction's origin.
struct Requester {
    address account;
    uint256 chainId;
    bool byKey;
}

/// @notice The caller, on this chain.
function localCaller() view returns (Requester memory) {
    return Requester({account: msg.sender, chainId: block.chainid, byKey: callerIsKey()});
}

/// @notice Whether the caller is its transaction's origin.
function callerIsKey() view returns (bool) {
    // The origin grants nothing here. It only shows that a key, valid on every chain, stands behind the address.
    // solhint-disable-next-line avoid-tx-origin
    return msg.sender == tx.origin;
}
