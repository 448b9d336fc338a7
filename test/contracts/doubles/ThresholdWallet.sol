// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC1271} from "@openzeppelin/contracts/interfaces/IERC1271.sol";
import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";

/// @title An ERC-1271 wallet that takes the signatures of two of its three owners, end to end
/// @dev The owners are in the code, so that it also works as the code of an EIP-7702 account.
contract ThresholdWallet is IERC1271 {
    address private immutable _a;
    address private immutable _b;
    address private immutable _c;

    constructor(address[3] memory owners) {
        (_a, _b, _c) = (owners[0], owners[1], owners[2]);
    }

    function isValidSignature(bytes32 digest, bytes calldata signatures) external view returns (bytes4) {
        address first = ECDSA.recover(digest, signatures[:65]);
        address second = ECDSA.recover(digest, signatures[65:]);
        return first != second && _isOwner(first) && _isOwner(second) ? this.isValidSignature.selector : bytes4(0);
    }

    function _isOwner(address account) private view returns (bool) {
        return account == _a || account == _b || account == _c;
    }
}
