// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {FeeStaking} from "../../../contracts/FeeStaking.sol";
import {IPushCore} from "../../../contracts/interfaces/IPushCore.sol";
import {PushCore} from "../../../contracts/PushCore.sol";
import {Books} from "./Books.sol";
import {Handler} from "./Handler.sol";
import {VM} from "./Vm.sol";

/// @title What holds on the hub after any sequence of calls
contract HubInvariants {
    Handler private _handler;
    PushCore private _core;
    FeeStaking private _staking;
    address[] private _users;

    function setUp() external {
        _handler = new Handler();
        _core = _handler.core();
        _staking = _handler.staking();
        for (uint256 i; i < _handler.USERS(); ++i) _users.push(_handler.user(i));
    }

    /// @notice Tells the fuzzer to call nothing but the handler.
    function targetContracts() external view returns (address[] memory targets) {
        targets = new address[](1);
        targets[0] = address(_handler);
    }

    function invariant_coreIsSolvent() public view {
        uint256 deposits;
        uint256 owed;
        for (uint256 i; i < _users.length; ++i) {
            Books.Account memory account = _handler.accountOf(_users[i]);
            deposits += account.deposited - account.refunded;
            owed += account.wasPaid - account.collected;
        }
        uint256 fees = _handler.feesCharged() - _handler.feesDistributed();

        VM.assertEq(_core.CHANNEL_POOL_FUNDS(), deposits, "deposits are miscounted");
        VM.assertEq(_core.PROTOCOL_POOL_FEES(), fees, "fees are miscounted");
        VM.assertEq(_core.totalOwed(), owed, "payments are miscounted");
        VM.assertEq(_handler.token().balanceOf(address(_core)), deposits + fees + owed, "Core's balance is off");
    }

    function invariant_nobodyTakesMoreThanTheirOwn() public view {
        for (uint256 i; i < _users.length; ++i) {
            Books.Account memory account = _handler.accountOf(_users[i]);
            VM.assertLe(account.refunded, account.deposited, "refunds exceed deposits");
            VM.assertLe(account.collected, account.wasPaid, "claims exceed payments");
            VM.assertLe(account.unstaked, account.staked, "more was unstaked than staked");
        }
    }

    function invariant_eachAccountStandsAsTheRulesSay() public view {
        for (uint256 i; i < _users.length; ++i) {
            Books.Account memory account = _handler.accountOf(_users[i]);
            IPushCore.ChannelInfo memory channel = _core.channels(_users[i]);
            VM.assertTrue(channel.channelState == account.state, "a channel is in another state");
            VM.assertEq(channel.poolContribution, account.deposited - account.refunded, "a deposit is off");
            VM.assertEq(_core.owed(_users[i]), account.wasPaid - account.collected, "a debt is off");
            VM.assertEq(_staking.stakeOf(_users[i]), account.staked - account.unstaked, "a stake is off");
        }
    }

    function invariant_rewardsNeverExceedFees() public view {
        (uint256 streaming,, uint256 queued) = _staking.schedule();
        uint256 promised = _handler.rewardsPaid() + streaming + queued;
        for (uint256 i; i < _users.length; ++i) promised += _staking.earned(_users[i]);

        uint256 received = _handler.feesDistributed();
        VM.assertLe(received, _handler.feesCharged(), "more was distributed than charged");
        VM.assertLe(promised, received, "rewards exceed fees");
        // Each user, and the pool, may hold a fraction of one unit.
        VM.assertLe(received, promised + _users.length + 1, "rewards were lost");
        VM.assertEq(
            _handler.token().balanceOf(address(_staking)),
            _staking.totalStaked() + received - _handler.rewardsPaid(),
            "FeeStaking's balance is off"
        );
    }

    /// @notice A run in which the contracts refused nearly everything would prove nothing.
    function afterInvariant() external view {
        // A failing run is shrunk to a few calls, too few to judge.
        if (_handler.attempts() < 100) return;
        VM.assertLe(_handler.attempts(), _handler.successes() * 4, "under a quarter of the calls succeeded");
    }

    /// @notice Nor would an action that never gets through.
    function test_everyActionSucceedsOften() external {
        Handler h = _handler;
        function(uint256, uint256) external[22] memory actions = [
            h.create, h.createWithPermit, h.update, h.defineSettings, h.deactivate, h.reactivate, h.destroy,
            h.blockChannel, h.verify, h.unverify, h.payForChat, h.payForRequest, h.collect, h.setPrice,
            h.togglePause, h.distribute, h.stake, h.unstake, h.claimRewards, h.wait, h.liftBlock, h.forfeit
        ];
        for (uint256 i; i < 1000; ++i) {
            uint256 roll = uint256(keccak256(abi.encode(i)));
            actions[roll % actions.length](roll >> 8, roll >> 64);
        }

        for (uint256 i; i < actions.length; ++i) {
            VM.assertLe(3, h.successesOf(actions[i].selector), "an action hardly ever succeeds");
        }
        VM.assertLe(1, h.rewardsPaid(), "no reward was ever paid");
        invariant_coreIsSolvent();
        invariant_nobodyTakesMoreThanTheirOwn();
        invariant_eachAccountStandsAsTheRulesSay();
        invariant_rewardsNeverExceedFees();
    }
}
