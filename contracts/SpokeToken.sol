// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Ownable, Ownable2Step} from "@openzeppelin/contracts/access/Ownable2Step.sol";
import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {ERC20Permit} from "@openzeppelin/contracts/token/ERC20/extensions/ERC20Permit.sol";

/// @title PUSH on a spoke
/// @notice An ERC-20 with ERC-2612 permits. An NTT manager mints it for tokens locked on the hub, and burns it to
/// release them.
contract SpokeToken is ERC20Permit, Ownable2Step {
    /// @notice The only account that may mint and burn, or zero.
    address public minter;

    /// @notice `minter` mints and burns from now on.
    event MinterChanged(address indexed minter);

    /// @notice Only the minter may call.
    error CallerNotMinter(address caller);
    /// @notice To leave the token with no owner for good, first call `transferOwnership` with its own address.
    error RenunciationNotProposed();

    modifier onlyMinter() {
        if (msg.sender != minter) revert CallerNotMinter(msg.sender);
        _;
    }

    /// @param initialOwner Who names the minter, and so is trusted with the supply.
    constructor(address initialOwner)
        ERC20("Belfry Push Token", "PUSH")
        ERC20Permit("Belfry Push Token")
        Ownable(initialOwner)
    {}

    /// @notice Names the NTT manager, or with zero stops all minting and burning. Only the owner may call.
    function setMinter(address account) external onlyOwner {
        minter = account;
        emit MinterChanged(account);
    }

    /// @notice Gives `account` new tokens. Only the minter may call.
    function mint(address account, uint256 amount) external onlyMinter {
        _mint(account, amount);
    }

    /// @notice Destroys the minter's own tokens. Only the minter may call.
    function burn(uint256 amount) external onlyMinter {
        _burn(msg.sender, amount);
    }

    /// @notice Leaves the token with no owner, and so fixes its minter. Its own address must be the `pendingOwner`.
    function renounceOwnership() public override onlyOwner {
        if (pendingOwner() != address(this)) revert RenunciationNotProposed();
        _transferOwnership(address(0));
    }
}
