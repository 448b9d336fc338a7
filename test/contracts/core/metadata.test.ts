import { expect } from "chai";
import {
  admin,
  alice,
  BLOCKED,
  bob,
  channel,
  createTimeBound,
  DEACTIVATED,
  ethers,
  expectBooks,
  hub,
  IDENTITY,
  NONE,
  networkHelpers,
  otherChannel,
  owner,
  PRICE,
  refuses,
} from "../fixture.ts";

describe("updating a channel's identity", () => {
  it("costs n times the price the n-th time, all of it a fee", async () => {
    const { core } = await hub();
    const update = (amount) => core.connect(channel).updateChannelMeta(channel, IDENTITY, amount);
    for (const n of [1n, 2n, 3n]) {
      await refuses(core, update(n * PRICE - 1n), "AmountTooLow", n * PRICE - 1n, n * PRICE);
      await expect(update(n * PRICE))
        .to.emit(core, "UpdateChannel")
        .withArgs(channel, IDENTITY, n * PRICE);
      expect(await core.channelUpdateCounter(channel)).to.equal(n);
    }
    expect((await core.channels(channel)).channelUpdateBlock).to.equal(await ethers.provider.getBlockNumber());
    await expectBooks(core, { deposits: 80, fees: 320 });
  });

  it("is for the channel itself", async () => {
    const { core } = await hub();
    for (const caller of [owner, admin, otherChannel]) {
      await refuses(
        core,
        core.connect(caller).updateChannelMeta(channel, IDENTITY, PRICE),
        "CallerNotChannel",
        caller,
        channel,
      );
    }
  });
});

describe("a channel's notification settings", () => {
  it("are logged and stored with their count in front, for the same price each time", async () => {
    const { core } = await hub();
    const set = (...args) => core.connect(channel).createChannelSettings(...args);
    await expect(set(2, "1-1+2-1-5-1-10-1", "News+Level", PRICE))
      .to.emit(core, "ChannelNotifcationSettingsAdded")
      .withArgs(channel, 2, "2+1-1+2-1-5-1-10-1", "News+Level");
    await set(1, "1-0", "News", PRICE);
    expect(await core.channelNotifSettings(channel)).to.equal("1+1-0");
    expect(await core.channelUpdateCounter(channel)).to.equal(0);
    await refuses(core, set(1, "1-1", "News", PRICE - 1n), "AmountTooLow", PRICE - 1n, PRICE);
    await expectBooks(core, { deposits: 80, fees: 120 });
  });
});

describe("identity and settings", () => {
  it("change only on an active channel", async () => {
    const { core } = await hub();
    await core.connect(channel).deactivateChannel();
    await core.connect(admin).blockChannel(otherChannel);
    const expiry = await createTimeBound(core, alice);
    await networkHelpers.time.increaseTo(expiry);
    for (const [caller, error, detail] of [
      [bob, "InvalidChannelState", NONE],
      [channel, "InvalidChannelState", DEACTIVATED],
      [otherChannel, "InvalidChannelState", BLOCKED],
      [alice, "ChannelExpired", expiry],
    ]) {
      await refuses(core, core.connect(caller).updateChannelMeta(caller, IDENTITY, PRICE), error, caller, detail);
      await refuses(core, core.connect(caller).createChannelSettings(1, "1-1", "News", PRICE), error, caller, detail);
    }
  });
});
