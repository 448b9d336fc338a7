// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {ERC20Permit} from "@openzeppelin/contracts/token/ERC20/extensions/ERC20Permit.sol";

/// @title The token that pays for channels
/// @notice An ERC-20 with ERC-2612 permits. Its supply is fixed, and it has no owner and no upgrades.
contract PushToken is ERC20Permit {
    /// @param holder Who receives the whole supply.
    /// @param supply In the token's smallest unit, of which 10^18 make one PUSH.
    constructor(address holder, uint256 supply) ERC20("Belfry Push Token", "PUSH") ERC20Permit("Belfry Push Token") {
        _mint(holder, supply);
    }
}
