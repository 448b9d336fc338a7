// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ERC1967Proxy} from "@openzeppelin/contracts/proxy/ERC1967/ERC1967Proxy.sol";
import {Create2} from "@openzeppelin/contracts/utils/Create2.sol";
import {FeeStaking} from "../../../contracts/FeeStaking.sol";
import {IPushCore} from "../../../contracts/interfaces/IPushCore.sol";
import {PushComm} from "../../../contracts/PushComm.sol";
import {PushCore} from "../../../contracts/PushCore.sol";
import {PushToken} from "../../../contracts/PushToken.sol";
import {Forwarder} from "../doubles/Forwarder.sol";
import {VM} from "./Vm.sol";

/// @title A hub, its users, and books of their tokens that are kept apart from the contracts' own
/// @dev What an account takes out is read from its token balance, never from what a contract says it paid.
abstract contract Books {
    struct Account {
        uint256 deposited;
        uint256 refunded;
        uint256 wasPaid;
        uint256 collected;
        uint256 staked;
        uint256 unstaked;
        /// @dev The channel, as the rules say that it should be.
        IPushCore.ChannelState state;
        uint256 expiry;
        uint256 heldUntil;
        bool resumesActive;
    }

    uint256 public constant USERS = 8;
    /// @dev The first users are keys. The others are contract wallets.
    uint256 internal constant KEYS = 4;
    /// @dev Holds every role.
    address internal constant ADMIN = address(0xAD);

    PushToken public token;
    PushCore public core;
    FeeStaking public staking;

    /// @dev What a deactivation leaves in Core.
    uint256 internal _kept = 1e18;

    uint256 public feesCharged;
    uint256 public feesDistributed;
    uint256 public rewardsPaid;

    uint256 public attempts;
    uint256 public successes;
    /// @notice Successes, by the selector of the handler's action.
    mapping(bytes4 action => uint256) public successesOf;

    mapping(address user => Account) internal _accounts;

    constructor() {
        token = PushToken(_deploy("PushToken.sol:PushToken", abi.encode(address(this), USERS * 1e27)));
        address comm = _proxy("PushComm.sol:PushComm", abi.encodeCall(PushComm.initialize, (ADMIN, ADMIN, "Hub")));
        bytes memory setUp = abi.encodeCall(PushCore.initialize, (ADMIN, ADMIN, address(token), comm));
        core = PushCore(_proxy("PushCore.sol:PushCore", setUp));
        setUp = abi.encodeCall(FeeStaking.initialize, (ADMIN, address(token), address(core)));
        staking = FeeStaking(_proxy("FeeStaking.sol:FeeStaking", setUp));

        VM.prank(ADMIN, ADMIN);
        PushComm(comm).setEPNSCoreAddress(address(core));
        VM.prank(ADMIN, ADMIN);
        core.setFeeStaking(address(staking));

        bytes memory wallet = address(new Forwarder()).code;
        for (uint256 i; i < USERS; ++i) {
            if (i >= KEYS) VM.etch(user(i), wallet);
            token.transfer(user(i), 1e27);
            _approve(user(i), address(core));
            _approve(user(i), address(staking));
        }
    }

    function accountOf(address who) external view returns (Account memory) {
        return _accounts[who];
    }

    function user(uint256 seed) public pure returns (address) {
        return VM.addr(_key(seed));
    }

    function _key(uint256 seed) internal pure returns (uint256) {
        return 1 + (seed % USERS);
    }

    function _approve(address who, address spender) internal {
        bytes memory data = abi.encodeCall(token.approve, (spender, type(uint256).max));
        VM.assertTrue(_call(who, address(token), data), "an approval failed");
    }

    /// @dev A refusal is a fair answer to a random call, so it is counted and not raised.
    function _try(address who, address target, bytes memory data) internal returns (bool ok, uint256 gained) {
        uint256 held = token.balanceOf(who);
        ok = _call(who, target, data);

        ++attempts;
        if (!ok) return (false, 0);
        ++successes;
        ++successesOf[msg.sig];
        if (token.balanceOf(who) > held) gained = token.balanceOf(who) - held;
    }

    function _tryCore(address who, bytes memory data) internal returns (bool ok) {
        uint256 gained;
        (ok, gained) = _try(who, address(core), data);
        VM.assertEq(gained, 0, "a call that owes nothing paid its caller");
    }

    /// @dev A wallet's transaction comes from a key that is a user too, whose tokens a confusion would move.
    function _call(address who, address target, bytes memory data) private returns (bool ok) {
        address origin = who;
        if (who.code.length != 0) {
            origin = user(attempts % KEYS);
            (target, data) = (who, abi.encodeCall(Forwarder.forward, (target, data)));
        }
        VM.prank(origin, origin);
        // solhint-disable-next-line avoid-low-level-calls
        (ok,) = target.call(data);
    }

    /// @dev Takes the built artifact, so that the contracts are not compiled a second time into this one.
    function _deploy(string memory artifact, bytes memory arguments) private returns (address) {
        return Create2.deploy(0, 0, bytes.concat(VM.getCode(artifact), arguments));
    }

    function _proxy(string memory artifact, bytes memory setUp) private returns (address) {
        return address(new ERC1967Proxy(_deploy(artifact, ""), setUp));
    }
}
