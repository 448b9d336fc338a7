// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";

/// @title A token that burns one unit of each transfer
contract SkimmingToken is ERC20 {
    uint8 private immutable _decimals;

    constructor(uint8 decimals_) ERC20("Skimming", "SKIM") {
        _decimals = decimals_;
        _mint(msg.sender, 1000e18);
    }

    function transferFrom(address from, address to, uint256 amount) public override returns (bool ok) {
        ok = super.transferFrom(from, to, amount);
        _burn(to, 1);
    }

    function decimals() public view override returns (uint8) {
        return _decimals;
    }
}
