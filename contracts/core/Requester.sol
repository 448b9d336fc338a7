// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @notice Who asks Core for something, and from where.
/// @dev Each of Core's rules is an internal function that takes a requester, keeps the books and returns what it
/// refunds, but moves no tokens. So one rule serves every way by which a request and its tokens can arrive.
/// @param byKey Whether a key is known to stand behind the account.
struct Requester {
    address account;
    uint256 chainId;
    bool byKey;
}
