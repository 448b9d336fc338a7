// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Requester} from "../../../contracts/core/Requester.sol";
import {PushCore} from "../../../contracts/PushCore.sol";

/// @title A Core whose rules can be run for any requester, with no tokens moving
contract RemoteCore is PushCore {
    function create(Requester memory requester, uint8 channelType, uint256 amount, uint256 expiryTime) external {
        _createChannel(requester, channelType, "", amount, expiryTime);
    }

    function update(Requester memory requester, uint256 amount) external {
        _updateIdentity(requester, "", amount);
    }

    function setSettings(Requester memory requester, uint256 amount) external {
        _setSettings(requester, 1, "1-1", "News", amount);
    }

    function deactivate(Requester memory requester) external returns (uint256) {
        return _deactivate(requester);
    }

    function reactivate(Requester memory requester, uint256 amount) external {
        _reactivate(requester, amount);
    }

    function destroy(Requester memory requester, address channel) external returns (uint256) {
        return _destroy(requester, channel);
    }

    function verify(Requester memory requester, address channel) external {
        _verify(requester, channel);
    }

    function unverify(Requester memory requester, address channel) external {
        _unverify(requester, channel);
    }

    function claim(Requester memory requester, uint256 amount) external returns (uint256) {
        return _claim(requester, amount);
    }
}
