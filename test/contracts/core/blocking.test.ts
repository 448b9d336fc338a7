import { expect } from "chai";
import {
  admin,
  alice,
  BLOCKED,
  channel,
  expectBooks,
  hub,
  IDENTITY,
  logsOf,
  NONE,
  OPEN,
  otherChannel,
  PRICE,
  refuses,
} from "../fixture.ts";

describe("blocking a channel", () => {
  it("moves its deposit to the fee pool, whether it is active or deactivated", async () => {
    const { core } = await hub();
    expect(await logsOf(core, core.connect(admin).blockChannel(channel))).to.deep.equal([
      ["ChannelBlocked", channel.address],
    ]);
    await expectBooks(core, { deposits: 40, fees: 60 });
    await core.connect(otherChannel).deactivateChannel();
    await core.connect(admin).blockChannel(otherChannel);
    await expectBooks(core, { deposits: 0, fees: 61 });
  });

  it("is for good", async () => {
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
