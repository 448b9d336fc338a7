// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {callerIsKey} from "../access/Keys.sol";
import {ICoreRequests} from "../interfaces/ICoreRequests.sol";
import {FormerManagers} from "../wormhole/FormerManagers.sol";
import {INttManager} from "../wormhole/INttManager.sol";
import {NativeFee} from "../wormhole/NativeFee.sol";
import {Ntt} from "../wormhole/Ntt.sol";
import {CoreBridge} from "./CoreBridge.sol";

/// @title What Core owes to accounts on spokes, and its ways out
abstract contract CoreCredits is CoreBridge {
    using FormerManagers for FormerManagers.History;
    using Ntt for INttManager;

    /// @inheritdoc ICoreRequests
    function sendCredit(uint256 chainId, address account) external payable virtual {
        BridgeStorage storage $ = _bridge();
        uint16 route = _routeTo(chainId);
        if (isRetired(chainId) || $.peers[route].comm == 0) revert SpokeClosed(chainId);
        $.formerManagers.noteTransfer($.nttManager, route);

        uint256 fee = quoteCredit(chainId);
        NativeFee.check(fee);
        uint256 amount = creditOf(chainId, account);
        amount -= amount % Ntt.UNIT;
        if (amount == 0) revert NoCreditToSend(chainId, account);

        _debit(chainId, account, amount);

        uint64 transferId = $.nttManager.send(_token(), amount, route, account, fee);
        emit CreditSent(chainId, account, amount, transferId);
        NativeFee.returnExcess(fee);
    }

    /// @inheritdoc ICoreRequests
    function claimCredit(uint256 chainId) external virtual {
        if (!callerIsKey()) revert CallerNotKey(msg.sender);

        _pay(msg.sender, _takeCredit(chainId, msg.sender, msg.sender));
    }

    /// @inheritdoc ICoreRequests
    function creditOf(uint256 chainId, address account) public view returns (uint256) {
        return _owedOn(chainId, account);
    }

    /// @inheritdoc ICoreRequests
    function quoteCredit(uint256 chainId) public view returns (uint256) {
        return _bridge().nttManager.quote(_routeTo(chainId));
    }

    /// @dev Takes a whole credit off the books. The caller pays it to `to`, or books it for them.
    function _takeCredit(uint256 chainId, address account, address to) internal returns (uint256 amount) {
        amount = creditOf(chainId, account);
        if (amount == 0) revert NoCreditToSend(chainId, account);

        _debit(chainId, account, amount);
        emit CreditTaken(chainId, account, to, amount);
    }
}
