import { expect } from "chai";
import {
  admin,
  alice,
  bob,
  channel,
  createTimeBound,
  ethers,
  expectBooks,
  hub,
  IDENTITY,
  networkHelpers,
  OPEN,
  otherChannel,
  PRICE,
  push,
  refuses,
} from "../fixture.ts";

describe("a pause", () => {
  it("stops payments in and new marks until it ends", async () => {
    const { core } = await hub();
    await core.connect(otherChannel).deactivateChannel();
    const calls = [
      () => core.connect(alice).createChannelWithPUSH(OPEN, IDENTITY, PRICE, 0),
      () => core.connect(bob).createChannelWithPermit(OPEN, IDENTITY, PRICE, 0, 0, 0, ethers.ZeroHash, ethers.ZeroHash),
      () => core.connect(channel).updateChannelMeta(channel, IDENTITY, PRICE),
      () => core.connect(channel).createChannelSettings(1, "1-1", "News", PRICE),
      () => core.connect(otherChannel).reactivateChannel(PRICE),
      () => core.connect(alice).createIncentivizedChatRequest(bob, PRICE),
      () => core.connect(alice).handleArbitraryRequestData(0, [10, 0], bob, PRICE),
      () => core.connect(admin).verifyChannel(channel),
    ];
    await core.connect(admin).pauseContract();
    for (const call of calls) await refuses(core, call(), "EnforcedPause");
    await core.connect(admin).unPauseContract();
    for (const call of calls) await call();
    await expectBooks(core, { deposits: 161, fees: 165, owed: 85 });
  });

  it("locks no money in, and stops no moderation", async () => {
    const { core } = await hub();
    await core.connect(alice).createIncentivizedChatRequest(bob, PRICE);
    await core.connect(admin).verifyChannel(otherChannel);
    await networkHelpers.time.increaseTo(await createTimeBound(core, alice));
    await core.connect(admin).pauseContract();

    await core.connect(channel).deactivateChannel();
    await core.connect(alice).destroyTimeBoundChannel(alice);
    await core.connect(bob).claimChatIncentives(push(20));
    await core.connect(bob).claimArbitraryRequestFees(push(20));
    await core.connect(admin).unverifyChannel(otherChannel);
    await core.connect(admin).blockChannel(otherChannel);
    expect(await core.paused()).to.equal(true);
    await expectBooks(core, { deposits: 41, fees: 40 });
  });
});
