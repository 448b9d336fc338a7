// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Initializable} from "@openzeppelin/contracts/proxy/utils/Initializable.sol";
import {IPushComm} from "../interfaces/IPushComm.sol";

/// @title Which chain this is, and claims to speak here for a channel of another chain
abstract contract CommAliases is IPushComm, Initializable {
    /// @custom:storage-location erc7201:belfry.storage.CommAliases
    struct AliasesStorage {
        string chainName;
    }

    bytes32 private constant ALIASES_SLOT = 0x3aafd2e75a2def1cf4a64ae2b1c99fa376adda22a1bbe6c1d43f07231ce1f600;

    /// @inheritdoc IPushComm
    function verifyChannelAlias(string calldata baseChannel) external {
        emit ChannelAlias(chainName(), block.chainid, msg.sender, baseChannel);
    }

    /// @inheritdoc IPushComm
    function removeChannelAlias(string calldata baseChannel) external {
        emit RemoveChannelAlias(chainName(), block.chainid, msg.sender, baseChannel);
    }

    /// @inheritdoc IPushComm
    function chainID() external view returns (uint256) {
        return block.chainid;
    }

    /// @inheritdoc IPushComm
    function chainName() public view returns (string memory) {
        return _aliases().chainName;
    }

    function __CommAliases_init(string calldata nameOfChain) internal onlyInitializing {
        _aliases().chainName = nameOfChain;
    }

    function _aliases() private pure returns (AliasesStorage storage $) {
        assembly {
            $.slot := ALIASES_SLOT
        }
    }
}
