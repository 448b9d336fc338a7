// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

// What mutated code calls. The balance of SWITCH is the number of the mutant that is on, or zero for none. With
// RECORDING there, each place logs its number whenever its mutant would have made a difference.

address constant SWITCH = address(0x5717c4);
uint256 constant RECORDING = 1e9;
address constant CONSOLE = 0x000000000000000000636F6e736F6c652e6c6f67;

function _log(uint256 value) view {
    // solhint-disable-next-line avoid-low-level-calls
    (bool logged,) = CONSOLE.staticcall(abi.encodeWithSignature("log(uint256)", value));
    assert(logged);
}

/// @dev Whether mutant `id` is on.
function _on(uint256 id) view returns (bool) {
    uint256 state = SWITCH.balance;
    if (state == RECORDING) _log(id);
    return state == id;
}

/// @dev Takes back the log of a check that has let the call through, and so made no difference.
function _passed(uint256 id) view {
    if (SWITCH.balance == RECORDING) _log(RECORDING + id);
}

function _force(bool value, bool forced, uint256 id) view returns (bool) {
    return value != forced && _on(id) ? forced : value;
}

function _less(uint256 left, uint256 right, bool orEqual, uint256 id) view returns (bool) {
    return left == right ? orEqual != _on(id) : left < right;
}

function _greater(uint256 left, uint256 right, bool orEqual, uint256 id) view returns (bool) {
    return left == right ? orEqual != _on(id) : left > right;
}

function _plusOne(uint256 value, uint256 id) view returns (uint256) {
    return _on(id) ? value + 1 : value;
}

function _sender(uint256 id) view returns (address) {
    // solhint-disable-next-line avoid-tx-origin
    return msg.sender != tx.origin && _on(id) ? tx.origin : msg.sender;
}
