// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {EIP7702Utils} from "@openzeppelin/contracts/account/utils/EIP7702Utils.sol";

/// @notice Whether a key, which is valid on every chain, stands behind the caller's address.
/// @dev Only a key can send a transaction, and only a key can sign an EIP-7702 delegation.
function callerIsKey() view returns (bool) {
    // solhint-disable-next-line avoid-tx-origin
    return msg.sender == tx.origin || hasDelegated(msg.sender);
}

/// @notice Whether `account` is a contract of this chain, whose address may have another owner, or none, elsewhere.
function isContract(address account) view returns (bool) {
    return account.code.length != 0 && !hasDelegated(account);
}

function hasDelegated(address account) view returns (bool) {
    return EIP7702Utils.fetchDelegate(account) != address(0);
}
