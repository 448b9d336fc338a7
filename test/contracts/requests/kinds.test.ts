import { expect } from "chai";
import { MaxUint256, ZeroAddress } from "ethers";
import { ACTIVE, BLOCKED, DEACTIVATED, NONE, TIME_BOUND } from "../fixture.ts";
import {
  admin,
  alice,
  bob,
  type Chain,
  core,
  fund,
  hub,
  otherSpoke,
  owner,
  push,
  resetChains,
  send,
  spoke,
} from "./chains.ts";
import { deliver, IDENTITY, OPEN, request, requestChannel, requestIn, returnCredit } from "./delivery.ts";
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

  it("pays for an arbitrary request, or refunds one to nobody", async () => {
    const pay = (to: string) => deliver(request(alice, spoke, "createArbitraryRequest", 7, [25, 1], to, push(200)));
    await expect(pay(bob)).to.emit(core, "ArbitraryRequest").withArgs(alice, bob, push(195), push(5), 7);
    await expectFailed(pay(ZeroAddress), push(200), "InvalidRecipient", ZeroAddress);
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
    await expectChanges({ "alice@spoke": -50, fees: 50 });
  });
});

describe("a contract as the requester", () => {
  const wallet = "0x1111111111111111111111111111111111111111";

  async function asWallet(chain: Chain, contract, method: string, ...args: unknown[]) {
    const forwarder = await chain.ethers.getContractAt("Forwarder", wallet);
    return send(alice, forwarder, "forward", contract, contract.interface.encodeFunctionData(method, args));
  }
  const ask = async (chain: Chain, method: string, ...args: unknown[]) =>
    deliver(requestIn(chain, await asWallet(chain, chain.comm, method, ...args)));

  beforeEach(async () => {
    await resetChains();
    const code = await (await spoke.ethers.deployContract("Forwarder")).getDeployedCode();
    for (const chain of [spoke, otherSpoke]) await chain.networkHelpers.setCode(wallet, code);
    await fund(spoke, wallet, push(50));
    await asWallet(spoke, spoke.token, "approve", spoke.comm.target, MaxUint256);
  });

  it("controls its channel only from the chain where it created it", async () => {
    await expectDone(ask(spoke, "createChannel", OPEN, IDENTITY, push(50), 0));
    expect(await core.channelTerms(wallet)).to.deep.equal([spoke.chainId, false, 0]);
    await expectFailed(ask(otherSpoke, "deactivateChannel"), 0n, "WrongChain", wallet, BigInt(spoke.chainId));

    await expectDone(ask(spoke, "deactivateChannel"), push(39));
    await returnCredit(spoke, wallet);
    expect(await spoke.token.balanceOf(wallet)).to.equal(push(39));
    await expectChanges({ deposits: 1, fees: 10 });
  });

  it("cannot withdraw what its address is owed on the hub", async () => {
    await send(owner, core, "createIncentivizedChatRequest", wallet, push(30));
    await expectFailed(ask(spoke, "withdraw", push(20)), 0n, "AmountNotOwed", push(20), 0n);
    expect(await core.owed(wallet)).to.equal(push(20));
    await expectChanges({ fees: 10, owed: 20 });
  });
});
