import { expect } from "chai";
import { ZeroAddress } from "ethers";
import { admin, alice, bob, channel, IDENTITY, logsOf, otherChannel, owner, spoke, stranger } from "../fixture.ts";

async function expectSent(comm, sender, from: string) {
  const send = comm.connect(sender).sendNotification;
  expect(await send.staticCall(from, alice, IDENTITY)).to.equal(true);
  expect(await logsOf(comm, send(from, alice, IDENTITY))).to.deep.equal([
    ["SendNotification", from, alice.address, IDENTITY],
  ]);
}

async function expectRefused(comm, sender, from: string, recipient = alice.address) {
  const send = comm.connect(sender).sendNotification;
  expect(await send.staticCall(from, recipient, IDENTITY)).to.equal(false);
  expect(await logsOf(comm, send(from, recipient, IDENTITY))).to.deep.equal([
    ["NotificationRefused", from, recipient, sender.address],
  ]);
}

describe("sending", () => {
  it("lets a channel send as itself", async () => {
    const { comm } = await spoke();
    await expectSent(comm, channel, channel.address);
  });

  it("refuses everybody else without reverting, even when they are the recipient", async () => {
    const { comm } = await spoke();
    for (const sender of [stranger, admin, owner]) {
      await expectRefused(comm, sender, channel.address);
      await expectRefused(comm, sender, channel.address, sender.address);
    }
  });

  it("lets only the present admin send as channel zero", async () => {
    const { comm } = await spoke();
    await comm.connect(admin).addDelegate(stranger);
    await expectSent(comm, admin, ZeroAddress);
    await expectRefused(comm, stranger, ZeroAddress);

    await comm.connect(admin).transferPushChannelAdminControl(bob);
    await expectSent(comm, bob, ZeroAddress);
    await expectRefused(comm, admin, ZeroAddress);
  });
});

describe("delegates", () => {
  it("send for the channel that added them, until it removes them", async () => {
    const { comm } = await spoke();
    await expect(comm.connect(channel).addDelegate(bob)).to.emit(comm, "AddDelegate").withArgs(channel, bob);
    expect(await comm.delegatedNotificationSenders(channel, bob)).to.equal(true);
    await expectSent(comm, bob, channel.address);
    await expectRefused(comm, bob, otherChannel.address);

    await expect(comm.connect(channel).removeDelegate(bob)).to.emit(comm, "RemoveDelegate").withArgs(channel, bob);
    await expectRefused(comm, bob, channel.address);
  });

  it("cannot add delegates for the channel", async () => {
    const { comm } = await spoke();
    await comm.connect(channel).addDelegate(bob);
    await comm.connect(bob).addDelegate(stranger);
    await expectRefused(comm, stranger, channel.address);
  });

  it("are not subscribed", async () => {
    const { comm } = await spoke();
    await comm.connect(channel).addDelegate(bob);
    expect(await comm.isUserSubscribed(channel, bob)).to.equal(false);
    expect(await comm.usersCount()).to.equal(0);
  });

  it("cause no log when nothing changes", async () => {
    const { comm } = await spoke();
    await comm.connect(channel).addDelegate(bob);
    expect(await logsOf(comm, comm.connect(channel).addDelegate(bob))).to.deep.equal([]);
    expect(await logsOf(comm, comm.connect(channel).removeDelegate(stranger))).to.deep.equal([]);
  });

  it("cannot be the zero address", async () => {
    const { comm } = await spoke();
    await expect(comm.addDelegate(ZeroAddress)).to.be.revertedWithCustomError(comm, "ZeroAddress");
  });
});

describe("alias claims", () => {
  it("name the caller and this chain", async () => {
    const { comm } = await spoke();
    const base = `eip155:1:${channel.address}`;
    await expect(comm.connect(bob).verifyChannelAlias(base))
      .to.emit(comm, "ChannelAlias")
      .withArgs("Testnet", 31337, bob, base);
  });
});
