// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {MessageHashUtils} from "@openzeppelin/contracts/utils/cryptography/MessageHashUtils.sol";
import {ICorePayments} from "../../../contracts/interfaces/ICorePayments.sol";
import {IPushCore} from "../../../contracts/interfaces/IPushCore.sol";
import {Books} from "./Books.sol";
import {VM} from "./Vm.sol";

/// @title Turns random numbers into calls to Core and FeeStaking, most of them valid, and books those that succeed
/// @dev Every action takes two seeds: one picks who acts, and the other the amounts and options.
contract Handler is Books {
    bytes32 private constant PERMIT =
        keccak256("Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)");

    function create(uint256 who, uint256 seed) external {
        address owner = user(_find(who, IPushCore.ChannelState.None));
        uint256 amount = _above(core.ADD_CHANNEL_MIN_FEES(), seed);
        uint8 channelType = seed % 3 == 0 ? 2 : 4;
        uint256 expiry = block.timestamp + 1 + (seed % 20 days);
        _deposit(owner, amount, abi.encodeCall(core.createChannelWithPUSH, (channelType, "id", amount, expiry)));
    }

    function createWithPermit(uint256 who, uint256 seed) external {
        who = _find(who, IPushCore.ChannelState.None);
        uint256 amount = _above(core.ADD_CHANNEL_MIN_FEES(), seed);
        (uint8 v, bytes32 r, bytes32 s) = _permit(who, amount);
        uint256 soon = block.timestamp + 1 days;
        bytes memory data = abi.encodeCall(core.createChannelWithPermit, (4, "id", amount, soon, soon, v, r, s));
        _deposit(user(who), amount, data);
        _approve(user(who), address(core));
    }

    function update(uint256 who, uint256 seed) external {
        address owner = _active(who);
        uint256 amount = _above(core.ADD_CHANNEL_MIN_FEES() * (core.channelUpdateCounter(owner) + 1), seed);
        if (_tryCore(owner, abi.encodeCall(core.updateChannelMeta, (owner, "id", amount)))) feesCharged += amount;
    }

    function defineSettings(uint256 who, uint256 seed) external {
        uint256 amount = _above(core.ADD_CHANNEL_MIN_FEES(), seed);
        bytes memory data = abi.encodeCall(core.createChannelSettings, (1, "1-1", "Alerts", amount));
        if (_tryCore(_active(who), data)) feesCharged += amount;
    }

    function deactivate(uint256 who, uint256) external {
        address owner = _active(who);
        (, uint256 gained) = _try(owner, address(core), abi.encodeCall(core.deactivateChannel, ()));
        _accounts[owner].refunded += gained;
    }

    function reactivate(uint256 who, uint256 seed) external {
        uint256 amount = _above(core.ADD_CHANNEL_MIN_FEES(), seed);
        address owner = user(_find(who, IPushCore.ChannelState.Deactivated));
        _deposit(owner, amount, abi.encodeCall(core.reactivateChannel, (amount)));
    }

    function destroy(uint256 who, uint256 seed) external {
        address owner = user(who);
        address caller = seed % 3 == 0 ? ADMIN : owner;
        (bool ok, uint256 gained) = _try(caller, address(core), abi.encodeCall(core.destroyTimeBoundChannel, (owner)));
        _accounts[caller].refunded += gained;
        if (ok && caller == ADMIN) _forfeit(owner);
    }

    /// @dev Only two users can be blocked, or a long run would end with nobody left to act.
    function blockChannel(uint256 who, uint256) external {
        address owner = user(who % 2);
        if (!_tryCore(ADMIN, abi.encodeCall(core.blockChannel, (owner)))) return;
        _accounts[owner].blocked = true;
        _forfeit(owner);
    }

    function verify(uint256 who, uint256 seed) external {
        _tryCore(seed % 2 == 0 ? ADMIN : _active(seed), abi.encodeCall(core.verifyChannel, (_active(who))));
    }

    function unverify(uint256 who, uint256 seed) external {
        _tryCore(seed % 4 == 0 ? _active(seed >> 2) : ADMIN, abi.encodeCall(core.unverifyChannel, (_active(who))));
    }

    function payForChat(uint256 who, uint256 seed) external {
        uint256 fee = core.FEE_AMOUNT();
        uint256 amount = _above(fee, seed);
        bytes memory data = abi.encodeCall(core.createIncentivizedChatRequest, (user(seed), amount));
        if (_tryCore(user(who), data)) _bookPayment(user(seed), amount, fee);
    }

    function payForRequest(uint256 who, uint256 seed) external {
        uint256 amount = _above(100e18, seed);
        ICorePayments.Percentage memory share = ICorePayments.Percentage(seed % 1001, 1);
        bytes memory data = abi.encodeCall(core.handleArbitraryRequestData, (1, share, user(seed), amount));
        if (_tryCore(user(who), data)) _bookPayment(user(seed), amount, (amount * share.percentageNumber) / 1000);
    }

    function collect(uint256 who, uint256 seed) external {
        Account storage account = _accounts[user(who)];
        uint256 amount = _upTo(core.owed(user(who)), seed);
        bytes4 claim = seed % 2 == 0 ? core.claimChatIncentives.selector : core.claimArbitraryRequestFees.selector;
        (, uint256 gained) = _try(user(who), address(core), abi.encodeWithSelector(claim, amount));
        account.collected += gained;
    }

    function setPrice(uint256 which, uint256 seed) external {
        bytes4[4] memory setters = [
            core.setMinChannelCreationFees.selector,
            core.setFeeAmount.selector,
            core.setMinPoolContribution.selector,
            core.setMinRequestFee.selector
        ];
        _tryCore(ADMIN, abi.encodeWithSelector(setters[which % 4], seed % (which % 4 == 0 ? 200e18 : 60e18)));
    }

    function togglePause(uint256, uint256 seed) external {
        if (core.paused()) _tryCore(ADMIN, abi.encodeCall(core.unPauseContract, ()));
        else if (seed % 8 == 7) _tryCore(ADMIN, abi.encodeCall(core.pauseContract, ()));
    }

    function distribute(uint256 who, uint256) external {
        uint256 held = token.balanceOf(address(staking));
        VM.assertTrue(_tryCore(user(who), abi.encodeCall(core.distributeFees, ())), "fees could not be distributed");
        feesDistributed += token.balanceOf(address(staking)) - held;
    }

    /// @dev From one unit to a million PUSH, evenly by order of magnitude.
    function stake(uint256 who, uint256 seed) external {
        uint256 amount = 1 + (_mix(seed) % 10 ** (seed % 25));
        (bool ok,) = _try(user(who), address(staking), abi.encodeCall(staking.stake, (amount)));
        if (ok) _accounts[user(who)].staked += amount;
    }

    function unstake(uint256 who, uint256 seed) external {
        Account storage account = _accounts[user(who)];
        uint256 staked = account.staked - account.unstaked;
        uint256 amount = _upTo(staked, seed);
        (bool ok, uint256 gained) = _try(user(who), address(staking), abi.encodeCall(staking.unstake, (amount)));
        VM.assertTrue(ok || amount == 0 || amount > staked, "a stake could not be taken back");
        account.unstaked += gained;
    }

    function claimRewards(uint256 who, uint256) external {
        uint256 promised = staking.earned(user(who));
        (, uint256 gained) = _try(user(who), address(staking), abi.encodeCall(staking.claim, ()));
        VM.assertEq(gained, promised, "a claim did not pay what was earned");
        rewardsPaid += gained;
    }

    function wait(uint256, uint256 seed) external {
        VM.warp(block.timestamp + (_mix(seed) % 10 days));
        ++successesOf[msg.sig];
    }

    function _deposit(address owner, uint256 amount, bytes memory data) private {
        if (!_tryCore(owner, data)) return;
        feesCharged += core.FEE_AMOUNT();
        _accounts[owner].deposited += amount - core.FEE_AMOUNT();
    }

    function _forfeit(address owner) private {
        Account storage account = _accounts[owner];
        feesCharged += account.deposited - account.refunded;
        account.deposited = account.refunded;
    }

    function _bookPayment(address recipient, uint256 amount, uint256 fee) private {
        feesCharged += fee;
        _accounts[recipient].wasPaid += amount - fee;
    }

    function _permit(uint256 who, uint256 amount) private view returns (uint8, bytes32, bytes32) {
        bytes32 permit =
            keccak256(abi.encode(PERMIT, user(who), core, amount, token.nonces(user(who)), block.timestamp + 1 days));
        return VM.sign(_key(who), MessageHashUtils.toTypedDataHash(token.DOMAIN_SEPARATOR(), permit));
    }

    function _active(uint256 seed) private view returns (address) {
        return user(_find(seed, IPushCore.ChannelState.Active));
    }

    /// @dev A user whose channel is in `state`. One time in four it is anybody, so that wrong states are tried too.
    function _find(uint256 seed, IPushCore.ChannelState state) private view returns (uint256 who) {
        who = seed % USERS;
        if (_mix(seed) % 4 == 0) return who;
        for (uint256 i; i < USERS; ++i) {
            if (core.channels(user(who + i)).channelState == state) return who + i;
        }
    }

    /// @dev Mostly more than `minimum`, and sometimes exactly that or one less.
    function _above(uint256 minimum, uint256 seed) private pure returns (uint256) {
        uint256 roll = _mix(seed);
        return roll % 8 < 2 ? minimum - (roll % 8) : minimum + (roll % 5000e18);
    }

    /// @dev Mostly a part or all of `maximum`, and sometimes one more.
    function _upTo(uint256 maximum, uint256 seed) private pure returns (uint256) {
        uint256 roll = _mix(seed);
        if (roll % 8 == 0) return maximum + 1;
        return roll % 8 < 4 ? maximum : roll % (maximum + 1);
    }

    /// @dev The fuzzer favours small and extreme numbers, which would make most choices the same.
    function _mix(uint256 seed) private pure returns (uint256) {
        return uint256(keccak256(abi.encode(seed)));
    }
}
