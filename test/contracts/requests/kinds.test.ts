import { expect } from "chai";
import { ACTIVE, BLOCKED, DEACTIVATED, NONE, TIME_BOUND } from "../fixture.ts";
import { admin, alice, bob, core, hub, otherSpoke, push, resetChains, send, spoke } from "./chains.ts";
import { deliver, IDENTITY, request, requestChannel, returnCredit } from "./delivery.ts";
import { expectChanges, expectDone, expectFailed } from "./fixture.ts";

const stateOf = async (channel: string) => (await core.channels(channel)).channelState;

describe("each kind of request", () => {
  beforeEach(resetChains);

  it("updates an identity, at a price that rises", async () => {
    await deliver(requestChannel(alice));
    const update = (amount: number) => deliver(request(alice, spoke, "updateChannelMeta", "0xabcd", push(amount)));
    await expect(update(50)).to.emit(core, "UpdateChannel").withArgs(alice, "0xabcd", push(50));
    await expectFailed(update(99), push(99), "AmountTooLow", push(99), push(100));
    expect(await core.channelUpdateCounter(alice)).to.equal(1);
    await returnCredit(spoke, alice);
    await expectChanges({ "alice@spoke": -100, deposits: 40, fees: 60 });
  });

  it("sets notification settings", async () => {
    await deliver(requestChannel(alice));
    await expect(deliver(request(alice, spoke, "createChannelSettings", 2, "1-1+1-0", "News+Votes", push(50))))
      .to.emit(core, "ChannelNotifcationSettingsAdded")
      .withArgs(alice, 2, "2+1-1+1-0", "News+Votes");
    await expectChanges({ "alice@spoke": -100, deposits: 40, fees: 60 });
  });

  it("deactivates with a refund on the chain that asked, and reactivates", async () => {
    await deliver(requestChannel(alice));
    await expectDone(deliver(request(alice, otherSpoke, "deactivateChannel")), push(39));
    expect(await stateOf(alice)).to.equal(DEACTIVATED);
    await returnCredit(otherSpoke, alice);
    await expectChanges({ "alice@spoke": -50, "alice@otherSpoke": 39, deposits: 1, fees: 10 });

    await expectDone(deliver(request(alice, spoke, "reactivateChannel", push(60))));
    expect(await stateOf(alice)).to.equal(ACTIVE);
    await expectChanges({ "alice@spoke": -110, "alice@otherSpoke": 39, deposits: 51, fees: 20 });
  });

  it("destroys a time-bound channel once it has expired", async () => {
    const expiry = BigInt((await hub.networkHelpers.time.latest()) + 3600);
    await deliver(request(alice, spoke, "createChannel", TIME_BOUND, IDENTITY, push(50), expiry));
    const destroy = () => deliver(request(alice, spoke, "destroyTimeBoundChannel"));
    await expectFailed(destroy(), 0n, "TooEarlyToDestroy", alice, expiry);

    await hub.networkHelpers.time.increaseTo(expiry);
    await expectDone(destroy(), push(40));
    expect(await stateOf(alice)).to.equal(NONE);
    await returnCredit(spoke, alice);
    await expectChanges({ "alice@spoke": -10, fees: 10 });
  });

  it("pays for a chat, and lets the recipient withdraw no more than that to a spoke", async () => {
    await expectDone(deliver(request(alice, spoke, "createIncentivizedChatRequest", bob, push(30))));
    await expectChanges({ "alice@spoke": -30, fees: 10, "credit:bob@hub": 20, owed: 20 });

    const withdraw = (amount: number) => deliver(request(bob, otherSpoke, "withdraw", push(amount)));
    await expectFailed(withdraw(21), 0n, "AmountNotOwed", push(21), push(20));
    await expectDone(withdraw(15), push(15));
    await returnCredit(otherSpoke, bob);
    await expectChanges({ "alice@spoke": -30, fees: 10, "credit:bob@hub": 5, owed: 5, "bob@otherSpoke": 15 });
  });

  it("pays for an arbitrary request, or refunds one whose fee is too low", async () => {
    const pay = (amount: number) =>
      deliver(request(alice, spoke, "createArbitraryRequest", 7, [25, 1], bob, push(amount)));
    await expect(pay(200)).to.emit(core, "ArbitraryRequest").withArgs(alice, bob, push(195), push(5), 7);
    await expectFailed(pay(20), push(20), "FeeTooLow", push(0.5), push(1));
    await returnCredit(spoke, alice);
    await expectChanges({ "alice@spoke": -200, fees: 5, "credit:bob@hub": 195, owed: 195 });
  });

  it("refunds what a blocked channel sends, but not its deposit", async () => {
    await deliver(requestChannel(alice));
    const update = await request(alice, spoke, "updateChannelMeta", IDENTITY, push(50));
    await send(admin, core, "blockChannel", alice);

    const blocked = ["InvalidChannelState", alice, BigInt(BLOCKED)];
    await expectFailed(deliver(update), push(50), ...blocked);
    await expectFailed(deliver(request(alice, spoke, "deactivateChannel")), 0n, ...blocked);
    await expectFailed(deliver(request(alice, spoke, "reactivateChannel", push(50))), push(50), ...blocked);
    await returnCredit(spoke, alice);
    await expectChanges({ "alice@spoke": -50, deposits: 40, fees: 10 });
  });
});
