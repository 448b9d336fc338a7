// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Address} from "@openzeppelin/contracts/utils/Address.sol";

/// @title A contract account that makes any call, and knows nothing of ERC-1271
contract Forwarder {
    receive() external payable {}

    function forward(address target, bytes calldata data) external payable {
        Address.functionCallWithValue(target, data, msg.value);
    }
}
