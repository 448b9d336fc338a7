import { expect } from "chai";
import {
  admin,
  alice,
  BLOCKED,
  channel,
  createTimeBound,
  expectBooks,
  hub,
  IDENTITY,
  logsOf,
  NONE,
  networkHelpers,
  OPEN,
  owner,
  PRICE,
  push,
  refuses,
  stranger,
} from "../fixture.ts";

const GRACE = 14 * 86400;

describe("destroying a time-bound channel", () => {
  it("gives its owner the whole deposit from the expiry on, and a fresh start", async () => {
    const { core, token } = await hub();
    const expiry = await createTimeBound(core, alice);
    await core.connect(alice).updateChannelMeta(alice, IDENTITY, PRICE);
    await core.connect(alice).createChannelSettings(1, "1-1", "News", PRICE);
    await networkHelpers.time.setNextBlockTimestamp(expiry - 1);
    await refuses(core, core.connect(alice).destroyTimeBoundChannel(alice), "TooEarlyToDestroy", alice, expiry);
    await networkHelpers.time.setNextBlockTimestamp(expiry);
    expect(await logsOf(core, core.connect(alice).destroyTimeBoundChannel(alice))).to.deep.equal([
      ["TimeBoundChannelDestroyed", alice.address, push(40)],
    ]);
    expect(await token.balanceOf(alice)).to.equal(push(890));
    await expectBooks(core, { deposits: 80, fees: 130 });
    await refuses(core, core.connect(alice).destroyTimeBoundChannel(alice), "InvalidChannelState", alice, NONE);

    await core.connect(alice).createChannelWithPUSH(OPEN, IDENTITY, PRICE, 0);
    expect([await core.channelUpdateCounter(alice), await core.channelNotifSettings(alice)]).to.deep.equal([0, ""]);
  });

  it("lets the admin remove it 14 days later, changing only that channel", async () => {
    const { core, token } = await hub();
    await core.connect(admin).transferPushChannelAdminControl(channel);
    const own = [...(await core.channels(channel))];
    const from = (await createTimeBound(core, alice)) + GRACE;
    await networkHelpers.time.setNextBlockTimestamp(from - 1);
    await refuses(core, core.connect(channel).destroyTimeBoundChannel(alice), "TooEarlyToDestroy", alice, from);
    await networkHelpers.time.setNextBlockTimestamp(from);
    await core.connect(channel).destroyTimeBoundChannel(alice);
    expect((await core.channels(alice)).channelState).to.equal(NONE);
    expect([...(await core.channels(channel))]).to.deep.equal(own);
    expect(await token.balanceOf(channel)).to.equal(push(950));
    await expectBooks(core, { deposits: 80, fees: 70 });
  });

  it("is the only way on for one that expired while deactivated", async () => {
    const { core, token } = await hub();
    const expiry = await createTimeBound(core, alice);
    await core.connect(alice).deactivateChannel();
    await networkHelpers.time.increaseTo(expiry);
    await refuses(core, core.connect(alice).reactivateChannel(PRICE), "ChannelExpired", alice, expiry);
    await core.connect(alice).destroyTimeBoundChannel(alice);
    expect(await token.balanceOf(alice)).to.equal(push(990));
  });

  it("refuses other callers, other types, and a blocked channel", async () => {
    const { core } = await hub();
    await networkHelpers.time.increaseTo((await createTimeBound(core, alice)) + GRACE);
    for (const caller of [owner, channel, stranger]) {
      await refuses(core, core.connect(caller).destroyTimeBoundChannel(alice), "CallerNotChannel", caller, alice);
    }
    await refuses(core, core.connect(channel).destroyTimeBoundChannel(channel), "NotTimeBound", channel);
    await core.connect(admin).blockChannel(alice);
    for (const caller of [alice, admin]) {
      await refuses(core, core.connect(caller).destroyTimeBoundChannel(alice), "InvalidChannelState", alice, BLOCKED);
    }
  });
});
