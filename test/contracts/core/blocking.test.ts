import { expect } from "chai";
import {
  ACTIVE,
  admin,
  alice,
  BLOCKED,
  channel,
  createTimeBound,
  DAY,
  DEACTIVATED,
  ethers,
  expectBooks,
  hub,
  IDENTITY,
  logsOf,
  NONE,
  networkHelpers,
  OPEN,
  otherChannel,
  owner,
  PRICE,
  push,
  refuses,
  stranger,
} from "../fixture.ts";

const { time } = networkHelpers;

describe("blocking a channel", () => {
  it("keeps its deposit out of the fee pool for 28 days, whether it is active or deactivated", async () => {
    const { core } = await hub();
    await core.connect(otherChannel).deactivateChannel();
    await core.connect(admin).blockChannel(otherChannel);
    expect(await logsOf(core, core.connect(admin).blockChannel(channel))).to.deep.equal([
      ["ChannelBlocked", channel.address],
    ]);
    await expectBooks(core, { deposits: 41, fees: 20 });

    const until = (await time.latest()) + 28 * DAY;
    await time.setNextBlockTimestamp(until - 1);
    await refuses(core, core.connect(admin).forfeitDeposit(channel), "DepositHeld", channel, until);
    await time.setNextBlockTimestamp(until);
    await expect(core.connect(stranger).forfeitDeposit(channel))
      .to.emit(core, "DepositForfeited")
      .withArgs(channel, push(40));
    await core.connect(stranger).forfeitDeposit(otherChannel);
    await expectBooks(core, { deposits: 0, fees: 61 });
  });

  it("earns a stolen admin key nothing, since the owner replaces it and undoes the block", async () => {
    const { core, token } = await hub();
    await core.connect(admin).transferPushChannelAdminControl(stranger);
    await core.connect(stranger).setGovernanceAddress(stranger);
    await core.connect(stranger).blockChannel(channel);
    await expectBooks(core, { deposits: 80, fees: 20 });

    await core.connect(owner).transferPushChannelAdminControl(alice);
    await core.connect(owner).setGovernanceAddress(alice);
    await expect(core.connect(alice).unblockChannel(channel))
      .to.emit(core, "ChannelUnblocked")
      .withArgs(channel, ACTIVE);
    await time.increase(28 * DAY);
    await refuses(core, core.forfeitDeposit(channel), "InvalidChannelState", channel, ACTIVE);
    await expect(core.connect(channel).deactivateChannel()).to.changeTokenBalance(ethers, token, channel, push(39));
  });

  it("is undone to the deactivated state if it was in that, or has lost its deposit", async () => {
    const { core } = await hub();
    await core.connect(otherChannel).deactivateChannel();
    for (const blocked of [channel, otherChannel]) await core.connect(admin).blockChannel(blocked);
    await time.increase(28 * DAY);
    await core.forfeitDeposit(channel);

    for (const blocked of [channel, otherChannel]) {
      await expect(core.connect(admin).unblockChannel(blocked))
        .to.emit(core, "ChannelUnblocked")
        .withArgs(blocked, DEACTIVATED);
      await core.connect(blocked).reactivateChannel(PRICE);
    }
    await expectBooks(core, { deposits: 81, fees: 80 });
  });

  it("does not help the admin to an expired channel's deposit any sooner", async () => {
    const { core } = await hub();
    const expiry = await createTimeBound(core, alice);
    await core.connect(admin).blockChannel(alice);
    const until = (await time.latest()) + 28 * DAY;
    await time.increaseTo(expiry + 14 * DAY);
    await core.connect(admin).unblockChannel(alice);
    await refuses(core, core.connect(admin).destroyTimeBoundChannel(alice), "TooEarlyToDestroy", alice, until);
  });

  it("can end in a release, which returns the deposit and leaves nothing of the channel", async () => {
    const { core } = await hub();
    await core.connect(channel).createChannelSettings(1, "1-1", "News", PRICE);
    await core.connect(admin).blockChannel(channel);
    expect(await logsOf(core, core.connect(admin).releaseChannel(channel, 10))).to.deep.equal([
      ["ChannelReleased", channel.address, 10n, push(40)],
    ]);
    expect([await core.owed(channel), await core.channelNotifSettings(channel)]).to.deep.equal([push(40), ""]);
    const create = () => core.connect(channel).createChannelWithPUSH(OPEN, IDENTITY, PRICE, 0);
    await refuses(core, create(), "AddressReserved", channel, 10);

    expect(await logsOf(core, core.connect(admin).releaseChannel(channel, 0))).to.deep.equal([
      ["ChannelReleased", channel.address, 0n, 0n],
    ]);
    await create();
    await expectBooks(core, { deposits: 80, fees: 80, owed: 40 });
  });

  it("comes before an unblocking or a release", async () => {
    const { core } = await hub();
    for (const [account, state] of [
      [channel, ACTIVE],
      [alice, NONE],
    ]) {
      await refuses(core, core.connect(admin).unblockChannel(account), "InvalidChannelState", account, state);
      await refuses(core, core.connect(admin).releaseChannel(account, 0), "InvalidChannelState", account, state);
    }
  });

  it("cannot be escaped by its owner", async () => {
    const { core } = await hub();
    await core.connect(admin).blockChannel(channel);
    expect(await core.isChannelActive(channel)).to.equal(false);
    await refuses(core, core.connect(channel).deactivateChannel(), "InvalidChannelState", channel, BLOCKED);
    await refuses(core, core.connect(channel).reactivateChannel(PRICE), "InvalidChannelState", channel, BLOCKED);
    await refuses(
      core,
      core.connect(channel).createChannelWithPUSH(OPEN, IDENTITY, PRICE, 0),
      "ChannelExists",
      channel,
    );
    await refuses(core, core.connect(admin).blockChannel(channel), "InvalidChannelState", channel, BLOCKED);
  });

  it("needs a channel", async () => {
    const { core } = await hub();
    await refuses(core, core.connect(admin).blockChannel(alice), "InvalidChannelState", alice, NONE);
  });
});
