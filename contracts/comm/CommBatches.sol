// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title Several signed calls in one transaction, each of which may fail alone
/// @dev Comm calls itself, which is safe only because the signed calls take their authority from a signature and
/// never from `msg.sender`. No other function can be reached this way.
abstract contract CommBatches {
    /// @param gasLimit The most that the call may use, a contract wallet's check of its signature included.
    /// @param data A call of `subscribeBySig`, `unsubscribeBySig` or `sendNotifBySig` with a `bytes` signature.
    struct SignedCall {
        uint256 gasLimit;
        bytes data;
    }

    /// @param data What the call returned or reverted with.
    struct SignedCallResult {
        bool success;
        bytes data;
    }

    bytes4 private constant SUBSCRIBE = bytes4(keccak256("subscribeBySig(address,address,uint256,uint256,bytes)"));
    bytes4 private constant UNSUBSCRIBE = bytes4(keccak256("unsubscribeBySig(address,address,uint256,uint256,bytes)"));
    bytes4 private constant SEND =
        bytes4(keccak256("sendNotifBySig(address,address,address,bytes,uint256,uint256,bytes)"));
    /// @dev Covers the steps between the check of the gas and the call.
    uint256 private constant CALL_GAS = 5000;

    /// @notice The call at `index` of a batch reverted with `reason`, which is empty if it ran out of gas.
    event SignedCallFailed(uint256 index, bytes reason);

    /// @notice The call at `index` is not one of the three signed calls.
    error NotASignedCall(uint256 index);
    /// @notice The transaction has too little gas left to give the call at `index` its limit.
    error BatchOutOfGas(uint256 index);
    /// @notice Every call failed, so the batch is not worth paying for.
    error BatchFailed(SignedCallResult[] results);

    /// @notice Runs signed calls in order. One that fails logs `SignedCallFailed`, and the rest go on.
    function batchBySig(SignedCall[] calldata calls) external returns (SignedCallResult[] memory results) {
        results = new SignedCallResult[](calls.length);
        bool anySucceeded = false;
        for (uint256 i = 0; i < calls.length; ++i) {
            (bool success, bytes memory data) = _run(i, calls[i].gasLimit, calls[i].data);
            results[i] = SignedCallResult(success, data);
            if (success) anySucceeded = true;
            else emit SignedCallFailed(i, data);
        }
        if (!anySucceeded) revert BatchFailed(results);
    }

    function _run(uint256 index, uint256 gasLimit, bytes memory data) private returns (bool, bytes memory) {
        bytes4 selector = bytes4(data);
        if (selector != SUBSCRIBE && selector != UNSUBSCRIBE && selector != SEND) revert NotASignedCall(index);
        // EIP-150 holds back a 64th. A call that got less than its limit would fail through no fault of its signer.
        if (gasleft() < gasLimit + gasLimit / 63 + CALL_GAS) revert BatchOutOfGas(index);

        // solhint-disable-next-line avoid-low-level-calls
        (bool success, bytes memory result) = address(this).call{gas: gasLimit}(data);
        return (success, result);
    }
}
