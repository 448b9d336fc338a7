import { expect } from "chai";
import { ZeroAddress } from "ethers";
import {
  alice,
  bob,
  channel,
  createTimeBound,
  ethers,
  hub,
  logsOf,
  networkHelpers,
  otherChannel,
  spoke,
  stranger,
} from "../fixture.ts";

describe("subscribing", () => {
  it("records the subscription and activates the user", async () => {
    const { comm } = await spoke();
    expect(await comm.connect(alice).subscribe.staticCall(channel)).to.equal(true);
    expect(await logsOf(comm, comm.connect(alice).subscribe(channel))).to.deep.equal([
      ["Subscribe", channel.address, alice.address],
    ]);
    expect(await comm.isUserSubscribed(channel, alice)).to.equal(true);
    expect(await comm.isUserSubscribed(alice, channel)).to.equal(false);
    expect([...(await comm.users(alice))]).to.deep.equal([true, false, await ethers.provider.getBlockNumber(), 1]);
  });

  it("activates each user once, in order", async () => {
    const { comm } = await spoke();
    await comm.connect(alice).subscribe(channel);
    const startBlock = await ethers.provider.getBlockNumber();
    await comm.connect(bob).subscribe(channel);
    await comm.connect(alice).unsubscribe(channel);
    await comm.connect(alice).batchSubscribe([channel, otherChannel]);

    expect([...(await comm.users(alice))]).to.deep.equal([true, false, startBlock, 2]);
    expect(await comm.usersCount()).to.equal(2);
    expect(await Promise.all([0, 1, 2].map((index) => comm.mapAddressUsers(index)))).to.deep.equal([
      alice.address,
      bob.address,
      ZeroAddress,
    ]);
  });

  it("refuses a second subscription, alone or in a batch", async () => {
    const { comm } = await hub();
    await comm.connect(alice).subscribe(channel);
    await expect(comm.connect(alice).subscribe(channel))
      .to.be.revertedWithCustomError(comm, "AlreadySubscribed")
      .withArgs(channel, alice);
    for (const batch of [
      [otherChannel, channel],
      [otherChannel, otherChannel],
    ]) {
      await expect(comm.connect(alice).batchSubscribe(batch)).to.be.revertedWithCustomError(comm, "AlreadySubscribed");
    }
  });

  it("on the hub, refuses an address that is no channel, alone or in a batch", async () => {
    const { comm } = await hub();
    await expect(comm.subscribe(stranger)).to.be.revertedWithCustomError(comm, "ChannelNotActive").withArgs(stranger);
    await expect(comm.batchSubscribe([channel, stranger]))
      .to.be.revertedWithCustomError(comm, "ChannelNotActive")
      .withArgs(stranger);
  });

  it("on the hub, counts channel zero as active", async () => {
    const { comm } = await hub();
    await expect(comm.connect(alice).subscribe(ZeroAddress)).to.emit(comm, "Subscribe").withArgs(ZeroAddress, alice);
  });

  it("refuses an expired channel, and still lets its subscribers leave", async () => {
    const { comm, core } = await hub();
    const expiry = await createTimeBound(core, bob);
    await comm.connect(alice).subscribe(bob);
    await networkHelpers.time.increaseTo(expiry);

    await expect(comm.subscribe(bob)).to.be.revertedWithCustomError(comm, "ChannelNotActive");
    await expect(comm.connect(alice).unsubscribe(bob)).to.emit(comm, "Unsubscribe");
  });

  it("does not activate a user for an empty batch", async () => {
    const { comm } = await spoke();
    await comm.batchSubscribe([]);
    expect(await comm.usersCount()).to.equal(0);
  });
});

describe("unsubscribing", () => {
  it("ends only the caller's subscription to that channel", async () => {
    const { comm } = await hub();
    await comm.connect(alice).batchSubscribe([channel, otherChannel]);
    await comm.connect(bob).subscribe(channel);
    await expect(comm.connect(alice).unsubscribe(channel)).to.emit(comm, "Unsubscribe").withArgs(channel, alice);

    expect(await comm.isUserSubscribed(channel, alice)).to.equal(false);
    expect(await comm.isUserSubscribed(otherChannel, alice)).to.equal(true);
    expect(await comm.isUserSubscribed(channel, bob)).to.equal(true);
    expect((await comm.users(alice)).subscribedCount).to.equal(1);
  });

  it("ends a batch, with a log for each channel", async () => {
    const { comm } = await hub();
    const both = [channel.address, otherChannel.address];
    const logs = (name: string) => both.map((address) => [name, address, alice.address]);
    expect(await logsOf(comm, comm.connect(alice).batchSubscribe(both))).to.deep.equal(logs("Subscribe"));
    expect(await logsOf(comm, comm.connect(alice).batchUnsubscribe(both))).to.deep.equal(logs("Unsubscribe"));
    expect((await comm.users(alice)).subscribedCount).to.equal(0);
  });

  it("refuses a caller who is not subscribed, alone or in a batch", async () => {
    const { comm } = await hub();
    await comm.connect(alice).subscribe(channel);
    await expect(comm.connect(bob).unsubscribe(channel))
      .to.be.revertedWithCustomError(comm, "NotSubscribed")
      .withArgs(channel, bob);
    await expect(comm.connect(alice).batchUnsubscribe([channel, otherChannel]))
      .to.be.revertedWithCustomError(comm, "NotSubscribed")
      .withArgs(otherChannel, alice);
  });
});

describe("subscriptions made by Core", () => {
  it("change the state once, however often Core asks", async () => {
    const { comm, core } = await hub();
    await networkHelpers.setBalance(String(core.target), 10n ** 18n);
    const asCore = comm.connect(await ethers.getImpersonatedSigner(String(core.target)));

    for (const [method, event, count] of [
      ["subscribeViaCore", "Subscribe", 1],
      ["unSubscribeViaCore", "Unsubscribe", 0],
    ] as const) {
      expect(await logsOf(comm, asCore[method](channel, alice))).to.deep.equal([
        [event, channel.address, alice.address],
      ]);
      expect(await logsOf(comm, asCore[method](channel, alice))).to.deep.equal([]);
      expect((await comm.users(alice)).subscribedCount).to.equal(count);
    }
  });
});
