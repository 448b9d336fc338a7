// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {ICoreRequests} from "../interfaces/ICoreRequests.sol";
import {HEADER_SIZE, REQUEST_VERSION, RequestHeader} from "../interfaces/Request.sol";

/// @title Reading a request's header, with a reason where `abi.decode` would revert with none
library Headers {
    uint256 private constant FIELDS = 12;
    uint256 private constant CORE_FIELD = 3;

    /// @dev Another version is read only if it has kept this header, which is enough to refund it.
    function read(bytes memory payload) internal view returns (RequestHeader memory) {
        if (payload.length < 32) revert ICoreRequests.InvalidMessage();
        uint256 version = abi.decode(payload, (uint256));
        if (version != REQUEST_VERSION && !_hasHeader(payload)) {
            revert ICoreRequests.UnknownVersion(uint8(Math.min(version, type(uint8).max)));
        }
        if (payload.length < HEADER_SIZE) revert ICoreRequests.InvalidMessage();

        uint256[FIELDS] memory words = abi.decode(payload, (uint256[12]));
        uint256 field = _firstMisfit(words);
        if (field != FIELDS) revert ICoreRequests.InvalidHeaderField(field, bytes32(words[field]));
        return abi.decode(payload, (RequestHeader));
    }

    function _hasHeader(bytes memory payload) private view returns (bool) {
        if (payload.length < HEADER_SIZE) return false;
        uint256[FIELDS] memory words = abi.decode(payload, (uint256[12]));
        return words[CORE_FIELD] == uint160(address(this)) && _firstMisfit(words) == FIELDS;
    }

    /// @return field The first whose word is too wide for its type, or `FIELDS`.
    function _firstMisfit(uint256[FIELDS] memory words) private pure returns (uint256 field) {
        uint16[FIELDS] memory bits = [8, 8, 16, 160, 256, 160, 1, 256, 256, 256, 160, 64];
        while (field < FIELDS && words[field] >> bits[field] == 0) ++field;
    }
}
