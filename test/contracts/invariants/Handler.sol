// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {MessageHashUtils} from "@openzeppelin/contracts/utils/cryptography/MessageHashUtils.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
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
        bytes memory data = abi.encodeCall(core.createChannelWithPUSH, (channelType, "id", amount, expiry));
        if (_deposit(owner, amount, data)) _accounts[owner].expiry = channelType == 4 ? expiry : 0;
    }

    function createWithPermit(uint256 who, uint256 seed) external {
        who = _find(who, IPushCore.ChannelState.None);
        uint256 amount = _above(core.ADD_CHANNEL_MIN_FEES(), seed);
        (uint8 v, bytes32 r, bytes32 s) = _permit(who, amount);
        uint256 soon = block.timestamp + 1 days;
        bytes memory data = abi.encodeCall(core.createChannelWithPermit, (4, "id", amount, soon, soon, v, r, s));
        if (_deposit(user(who), amount, data)) _accounts[user(who)].expiry = soon;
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
        Account storage account = _accounts[owner];
        bool rightful = account.state == IPushCore.ChannelState.Active;
        uint256 due = Math.saturatingSub(_depositOf(owner), _kept);
        if (!_expectPayout(owner, abi.encodeCall(core.deactivateChannel, ()), rightful, due)) return;
        account.refunded += due;
        account.state = IPushCore.ChannelState.Deactivated;
    }

    function reactivate(uint256 who, uint256 seed) external {
        uint256 amount = _above(core.ADD_CHANNEL_MIN_FEES(), seed);
        address owner = user(_find(who, IPushCore.ChannelState.Deactivated));
        _deposit(owner, amount, abi.encodeCall(core.reactivateChannel, (amount)));
    }

    function destroy(uint256 who, uint256 seed) external {
        address owner = user(who);
        Account storage account = _accounts[owner];
        bool byAdmin = seed % 3 == 0;
        uint256 from = byAdmin ? Math.max(account.expiry + 14 days, account.heldUntil) : account.expiry;
        bool rightful = _isUnblocked(account) && account.expiry != 0 && block.timestamp >= from;
        bytes memory data = abi.encodeCall(core.destroyTimeBoundChannel, (owner));
        if (!_expectPayout(byAdmin ? ADMIN : owner, data, rightful, byAdmin ? 0 : _depositOf(owner))) return;

        if (byAdmin) _forfeit(owner);
        _remove(account);
    }

    function blockChannel(uint256 who, uint256) external {
        Account storage account = _accounts[user(who)];
        if (!_expectPayout(ADMIN, abi.encodeCall(core.blockChannel, (user(who))), _isUnblocked(account), 0)) return;
        account.resumesActive = account.state == IPushCore.ChannelState.Active;
        account.heldUntil = block.timestamp + 28 days;
        account.state = IPushCore.ChannelState.Blocked;
    }

    /// @dev Half of the tries do nothing, so that some blocks last until their deposit can be forfeited.
    function liftBlock(uint256 who, uint256 seed) external {
        if (_mix(seed) % 2 == 0) return;
        address owner = user(_find(who, IPushCore.ChannelState.Blocked));
        Account storage account = _accounts[owner];
        bool releases = seed % 2 == 0;
        bytes memory data =
            releases ? abi.encodeCall(core.releaseChannel, (owner, 0)) : abi.encodeCall(core.unblockChannel, (owner));
        if (!_expectPayout(ADMIN, data, account.state == IPushCore.ChannelState.Blocked, 0)) return;

        if (releases) {
            account.wasPaid += _depositOf(owner);
            _remove(account);
        } else {
            account.state = account.resumesActive ? IPushCore.ChannelState.Active : IPushCore.ChannelState.Deactivated;
        }
    }

    function forfeit(uint256 who, uint256 seed) external {
        address owner = user(_find(who, IPushCore.ChannelState.Blocked));
        Account storage account = _accounts[owner];
        bool rightful = account.state == IPushCore.ChannelState.Blocked && block.timestamp >= account.heldUntil;
        if (!_expectPayout(user(seed), abi.encodeCall(core.forfeitDeposit, (owner)), rightful, 0)) return;
        account.resumesActive = false;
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
        uint256 due = account.wasPaid - account.collected;
        uint256 amount = _upTo(due, seed);
        bytes4 claim = seed % 2 == 0 ? core.claimChatIncentives.selector : core.claimArbitraryRequestFees.selector;
        bool rightful = amount != 0 && amount <= due;
        if (_expectPayout(user(who), abi.encodeWithSelector(claim, amount), rightful, amount)) {
            account.collected += amount;
        }
    }

    function setPrice(uint256 which, uint256 seed) external {
        bytes4[4] memory setters = [
            core.setMinChannelCreationFees.selector,
            core.setFeeAmount.selector,
            core.setMinPoolContribution.selector,
            core.setMinRequestFee.selector
        ];
        uint256 price = seed % (which % 4 == 0 ? 200e18 : 60e18);
        if (_tryCore(ADMIN, abi.encodeWithSelector(setters[which % 4], price)) && which % 4 == 2) _kept = price;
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
        VM.assertEq(gained, ok ? amount : 0, "another amount was unstaked");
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

    function _deposit(address owner, uint256 amount, bytes memory data) private returns (bool ok) {
        ok = _tryCore(owner, data);
        if (!ok) return false;
        _accounts[owner].state = IPushCore.ChannelState.Active;
        feesCharged += core.FEE_AMOUNT();
        _accounts[owner].deposited += amount - core.FEE_AMOUNT();
    }

    /// @dev The call must succeed exactly when it is rightful, and then pay its caller exactly `due`.
    function _expectPayout(address who, bytes memory data, bool rightful, uint256 due) private returns (bool ok) {
        uint256 gained;
        (ok, gained) = _try(who, address(core), data);
        VM.assertTrue(ok == rightful, rightful ? "a rightful call was refused" : "a wrongful call succeeded");
        VM.assertEq(gained, ok ? due : 0, "another amount was paid than was due");
    }

    function _forfeit(address owner) private {
        Account storage account = _accounts[owner];
        feesCharged += _depositOf(owner);
        account.deposited = account.refunded;
    }

    function _remove(Account storage account) private {
        account.refunded = account.deposited;
        account.state = IPushCore.ChannelState.None;
        account.heldUntil = 0;
    }

    function _bookPayment(address recipient, uint256 amount, uint256 fee) private {
        feesCharged += fee;
        _accounts[recipient].wasPaid += amount - fee;
    }

    function _depositOf(address owner) private view returns (uint256) {
        return _accounts[owner].deposited - _accounts[owner].refunded;
    }

    function _isUnblocked(Account storage account) private view returns (bool) {
        return account.state == IPushCore.ChannelState.Active || account.state == IPushCore.ChannelState.Deactivated;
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
            if (_accounts[user(who + i)].state == state) return who + i;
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
