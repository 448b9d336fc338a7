// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {NotificationIdentity} from "../../../contracts/libraries/NotificationIdentity.sol";

/// @title Exposes the library's internal functions
contract IdentityBuilder {
    function build(string memory title, string memory body, string memory link)
        external
        pure
        returns (bytes[4] memory identities)
    {
        identities[0] = NotificationIdentity.broadcast(title, body);
        identities[1] = NotificationIdentity.targeted(title, body);
        identities[2] = NotificationIdentity.broadcast(title, body, link);
        identities[3] = NotificationIdentity.targeted(title, body, link);
    }
}
