import { expect } from "chai";
import { ZeroAddress } from "ethers";
import {
  admin,
  alice,
  bob,
  channel,
  createTimeBound,
  DEACTIVATED,
  hub,
  logsOf,
  NONE,
  networkHelpers,
  otherChannel,
  owner,
  PRICE,
  refuses,
  stranger,
} from "../fixture.ts";

/** A hub where `alice`, who is time-bound, has a primary mark and gave `channel` a secondary one. */
async function verified() {
  const { core } = await hub();
  const expiry = await createTimeBound(core, alice);
  await core.connect(admin).verifyChannel(alice);
  await core.connect(alice).verifyChannel(channel);
  const levels = () => Promise.all([alice, channel].map((account) => core.getChannelVerfication(account)));
  return { core, expiry, levels };
}

describe("verification", () => {
  it("can be given again after a new identity, once, and keeps the secondary marks", async () => {
    const { core, levels } = await verified();
    for (const [verifier, target, level] of [
      [admin, alice, 1],
      [alice, channel, 2],
    ]) {
      await core.connect(target).updateChannelMeta(target, "0x01", PRICE);
      await expect(core.connect(verifier).verifyChannel(target))
        .to.emit(core, "ChannelVerificationChanged")
        .withArgs(target, level, verifier);
      await refuses(core, core.connect(verifier).verifyChannel(target), "AlreadyVerified", target, level);
      expect(await levels()).to.deep.equal([1, 2]);
    }
    await core.connect(admin).verifyChannel(otherChannel);
    await core.connect(otherChannel).updateChannelMeta(otherChannel, "0x01", PRICE);
    await refuses(core, core.connect(alice).verifyChannel(otherChannel), "AlreadyVerified", otherChannel, 1);
  });

  it("logs each mark given and revoked", async () => {
    const { core } = await hub();
    for (const [verifier, target, level] of [
      [admin, channel, 1],
      [channel, otherChannel, 2],
      [admin, otherChannel, 1],
    ]) {
      expect(await logsOf(core, core.connect(verifier).verifyChannel(target))).to.deep.equal([
        ["ChannelVerified", target.address, verifier.address],
        ["ChannelVerificationChanged", target.address, level, verifier.address],
      ]);
      expect((await core.channels(target)).verifiedBy).to.equal(verifier);
    }
    expect(await logsOf(core, core.connect(admin).unverifyChannel(channel))).to.deep.equal([
      ["ChannelVerificationRevoked", channel.address, admin.address],
      ["ChannelVerificationChanged", channel.address, 0, ZeroAddress],
    ]);
    expect(await core.getChannelVerfication(otherChannel)).to.equal(1);
  });

  it("is given only by the admin or an active primary channel", async () => {
    const { core, expiry, levels } = await verified();
    for (const caller of [owner, channel, otherChannel, stranger]) {
      await refuses(core, core.connect(caller).verifyChannel(otherChannel), "CallerNotVerifier", caller);
    }
    await core.connect(alice).deactivateChannel();
    await refuses(core, core.connect(alice).verifyChannel(otherChannel), "InvalidChannelState", alice, DEACTIVATED);
    expect(await levels()).to.deep.equal([1, 2]);
    await core.connect(alice).reactivateChannel(PRICE);
    await networkHelpers.time.increaseTo(expiry);
    await refuses(core, core.connect(alice).verifyChannel(otherChannel), "ChannelExpired", alice, expiry);
    expect(await levels()).to.deep.equal([1, 2]);
  });

  it("is given only to an active channel that gains by it", async () => {
    const { core } = await verified();
    await refuses(core, core.connect(admin).verifyChannel(bob), "InvalidChannelState", bob, NONE);
    await refuses(core, core.connect(admin).verifyChannel(alice), "AlreadyVerified", alice, 1);
    await refuses(core, core.connect(alice).verifyChannel(alice), "AlreadyVerified", alice, 1);
    await refuses(core, core.connect(alice).verifyChannel(channel), "AlreadyVerified", channel, 2);
  });

  it("is revoked only by the admin or the channel that gave it", async () => {
    const { core, levels } = await verified();
    await core.connect(admin).verifyChannel(otherChannel);
    for (const caller of [owner, channel, otherChannel, stranger]) {
      await refuses(core, core.connect(caller).unverifyChannel(channel), "CallerCannotRevoke", caller, channel);
    }
    await core.connect(alice).unverifyChannel(channel);
    expect(await levels()).to.deep.equal([1, 0]);
    await refuses(core, core.connect(admin).unverifyChannel(channel), "NotVerified", channel);
  });

  it("outlives a change of admin, which the old admin's powers do not", async () => {
    const { core, levels } = await verified();
    await core.connect(admin).transferPushChannelAdminControl(otherChannel);
    expect(await levels()).to.deep.equal([1, 2]);
    expect(await core.getChannelVerfication(otherChannel)).to.equal(0);
    await refuses(core, core.connect(admin).unverifyChannel(alice), "CallerCannotRevoke", admin, alice);
  });

  for (const [method, caller] of [
    ["unverifyChannel", admin],
    ["blockChannel", admin],
    ["destroyTimeBoundChannel", alice],
  ]) {
    it(`ends, with the marks that it gave, on ${method}`, async () => {
      const { core, expiry, levels } = await verified();
      await networkHelpers.time.increaseTo(expiry);
      const logs = await logsOf(core, core.connect(caller)[method](alice));
      expect(logs.slice(1)).to.deep.equal([["ChannelVerificationChanged", alice.address, 0, ZeroAddress]]);
      expect(await levels()).to.deep.equal([0, 0]);
      expect((await core.channels(channel)).verifiedBy).to.equal(ZeroAddress);
    });
  }

  it("does not come back when the verifier is verified again", async () => {
    const { core, levels } = await verified();
    await core.connect(admin).unverifyChannel(alice);
    await core.connect(admin).verifyChannel(alice);
    expect(await levels()).to.deep.equal([1, 0]);
    await core.connect(alice).verifyChannel(channel);
    expect(await levels()).to.deep.equal([1, 2]);
  });

  it("does not come back when the verifier gets a secondary mark", async () => {
    const { core, levels } = await verified();
    await core.connect(admin).unverifyChannel(alice);
    await core.connect(admin).verifyChannel(otherChannel);
    await core.connect(otherChannel).verifyChannel(alice);
    expect(await levels()).to.deep.equal([2, 0]);
  });
});
