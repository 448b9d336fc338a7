// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {INttManager} from "./INttManager.sol";
import {INttTransceiver} from "./INttTransceiver.sol";

/// @notice An EVM address as Wormhole writes it.
function toUniversal(address account) pure returns (bytes32) {
    return bytes32(uint256(uint160(account)));
}

/// @title Sending an 18-decimal token through NTT, and proving that it arrived
library Ntt {
    /// @dev The smallest amount that NTT carries.
    uint256 internal constant UNIT = 1e10;

    uint8 private constant WIRE_DECIMALS = 8;
    bytes4 private constant TRANSFER_PREFIX = 0x994E5454;
    uint16 private constant TRANSFER_SIZE = 79;

    /// @dev `fee` must be exactly `quote`: the manager would return any more, and Belfry's contracts take no value.
    function send(INttManager manager, IERC20 token, uint256 amount, uint16 toChain, address to, uint256 fee)
        internal
        returns (uint64 transferId)
    {
        SafeERC20.forceApprove(token, address(manager), amount);
        return manager.transfer{value: fee}(amount, toChain, toUniversal(to));
    }

    /// @dev Adds up what `transfer` will pay. The manager's own quote panics once a transceiver has been replaced.
    function quote(INttManager manager, uint16 toChain) internal view returns (uint256 fee) {
        INttTransceiver[] memory transceivers = manager.getTransceivers();
        INttTransceiver.Instruction memory none;
        for (uint256 i = 0; i < transceivers.length; ++i) {
            fee += transceivers[i].quoteDeliveryPrice(toChain, none);
        }
    }

    /// @dev The manager on `chain` that this one sends to, or zero.
    function peerOn(INttManager manager, uint16 chain) internal view returns (bytes32 peer) {
        (peer,) = manager.getPeer(chain);
    }

    /// @dev A transfer counts as executed while the rate limit still holds its tokens.
    function hasArrived(INttManager manager, bytes32 digest) internal view returns (bool) {
        (, uint64 queuedAt,) = manager.getInboundQueuedTransfer(digest);
        return queuedAt == 0 && manager.isMessageExecuted(digest);
    }

    /// @dev The name under which the manager on `toChain` knows a transfer to this contract.
    function inboundDigest(
        uint16 fromChain,
        uint64 transferId,
        bytes32 sender,
        bytes32 sourceToken,
        uint256 amount,
        uint16 toChain
    ) internal view returns (bytes32) {
        uint64 units = SafeCast.toUint64(amount / UNIT);
        bytes memory transfer =
            abi.encodePacked(TRANSFER_PREFIX, WIRE_DECIMALS, units, sourceToken, toUniversal(address(this)), toChain);
        return keccak256(abi.encodePacked(fromChain, uint256(transferId), sender, TRANSFER_SIZE, transfer));
    }
}
