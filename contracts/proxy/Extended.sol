// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {UUPSUpgradeable} from "@openzeppelin/contracts/proxy/utils/UUPSUpgradeable.sol";
import {Owned} from "../access/Owned.sol";

/// @title A UUPS implementation that keeps part of its code in a second contract, to stay within EIP-170's limit
/// @dev The implementation inherits every base, so its ABI and its storage layout are complete. It overrides some
/// functions with `inExtension`, and the compiler then leaves their code out. The extension is those same bases,
/// compiled alone. The implementation's constructor creates it, so the two are always of one build.
abstract contract Extended is Owned, UUPSUpgradeable {
    /// @notice The contract that holds the rest of this implementation's code.
    /// @custom:oz-upgrades-unsafe-allow state-variable-immutable
    address public immutable extension;

    /// @dev For a function with an empty body: runs the extension's function instead, with its own checks.
    modifier inExtension() {
        _;
        _delegate();
    }

    /// @custom:oz-upgrades-unsafe-allow constructor
    constructor(address extension_) {
        extension = extension_;
        _disableInitializers();
    }

    // solhint-disable-next-line no-empty-blocks
    function _authorizeUpgrade(address) internal override onlyOwner {}

    /// @custom:oz-upgrades-unsafe-allow delegatecall
    function _delegate() private {
        address target = extension;
        assembly ("memory-safe") {
            let data := mload(0x40)
            calldatacopy(data, 0, calldatasize())
            let success := delegatecall(gas(), target, data, calldatasize(), 0, 0)
            returndatacopy(data, 0, returndatasize())
            if iszero(success) { revert(data, returndatasize()) }
            return(data, returndatasize())
        }
    }
}
