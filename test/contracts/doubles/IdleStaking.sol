// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title A staking contract that accepts rewards and never takes the tokens
contract IdleStaking {
    // solhint-disable-next-line no-empty-blocks
    function addRewards(uint256) external {}
}
