import { expect } from "chai";
import { MaxUint256 } from "ethers";
import {
  ACTIVE,
  admin,
  alice,
  channel,
  DEACTIVATED,
  expectBooks,
  hub,
  IDENTITY,
  NONE,
  OPEN,
  PRICE,
  push,
  refuses,
} from "../fixture.ts";

describe("deactivating and reactivating", () => {
  it("refunds 39 of the default 50, and takes 50 again", async () => {
    const { core, token } = await hub();
    await expect(core.connect(channel).deactivateChannel())
      .to.emit(core, "DeactivateChannel")
      .withArgs(channel, push(39));
    expect(await token.balanceOf(channel)).to.equal(push(989));
    expect(await core.isChannelActive(channel)).to.equal(false);
    await expectBooks(core, { deposits: 41, fees: 20 });

    await refuses(core, core.connect(channel).reactivateChannel(PRICE - 1n), "AmountTooLow", PRICE - 1n, PRICE);
    await expect(core.connect(channel).reactivateChannel(PRICE))
      .to.emit(core, "ReactivateChannel")
      .withArgs(channel, PRICE);
    expect(await core.isChannelActive(channel)).to.equal(true);
    await expectBooks(core, { deposits: 81, fees: 30 });
  });

  it("never gives out more than went in", async () => {
    const { core, token } = await hub();
    await token.transfer(alice, push(4000));
    await token.connect(alice).approve(core, MaxUint256);
    await core.connect(alice).createChannelWithPUSH(OPEN, IDENTITY, push(5000), 0);
    for (let round = 1; round <= 10; round++) {
      await core.connect(alice).deactivateChannel();
      expect(await token.balanceOf(alice)).to.equal(push(5000 - 10 * round - 1));
      await core.connect(alice).reactivateChannel(PRICE);
    }
    await expectBooks(core, { deposits: 121, fees: 130 });
  });

  it("works when the part that stays has outgrown the deposit", async () => {
    const { core } = await hub();
    await core.connect(admin).setMinChannelCreationFees(push(500));
    await core.connect(admin).setMinPoolContribution(push(100));
    await expect(core.connect(channel).deactivateChannel()).to.emit(core, "DeactivateChannel").withArgs(channel, 0);
    await expectBooks(core, { deposits: 80, fees: 20 });
  });

  it("refuses a channel in the wrong state", async () => {
    const { core } = await hub();
    await refuses(core, core.connect(alice).deactivateChannel(), "InvalidChannelState", alice, NONE);
    await refuses(core, core.connect(alice).reactivateChannel(PRICE), "InvalidChannelState", alice, NONE);
    await refuses(core, core.connect(channel).reactivateChannel(PRICE), "InvalidChannelState", channel, ACTIVE);
    await core.connect(channel).deactivateChannel();
    await refuses(core, core.connect(channel).deactivateChannel(), "InvalidChannelState", channel, DEACTIVATED);
  });
});
