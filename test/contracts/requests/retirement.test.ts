import { expect } from "chai";
import { ZeroAddress, ZeroHash } from "ethers";
import { refuses, TIME_BOUND } from "../fixture.ts";
import { alice, bob, core, hub, otherSpoke, owner, push, resetChains, send, spoke } from "./chains.ts";
import { deliver, IDENTITY, OPEN, request, requestChannel, returnCredit } from "./delivery.ts";
import { CREATED, expectChanges, expectDone, expectFailed, withArguments } from "./fixture.ts";
import { askAsWallet, asWallet, placeWallet, wallet } from "./wallet.ts";

const CLOSED = ["SpokeClosed", BigInt(spoke.chainId)];

const retire = (retired = true) => send(owner, core, "setRetired", spoke.chainId, retired);
const shutOut = () => send(owner, core, "setPeer", spoke.wormholeChainId, spoke.chainId, ZeroHash, ZeroHash);

async function earnCredit() {
  await deliver(requestChannel(alice));
  await deliver(request(alice, spoke, "deactivateChannel"));
}

describe("a spoke that has closed", () => {
  beforeEach(async () => {
    await resetChains();
    await placeWallet();
  });

  for (const [how, close] of Object.entries({ retired: retire, "shut out": shutOut })) {
    it(`is sent no credit once it is ${how}, and a key takes its own on the hub`, async () => {
      await earnCredit();
      await close();
      await refuses(core, returnCredit(spoke, alice), ...CLOSED);
      await refuses(core, send(bob, core, "claimCredit", spoke.chainId), "NoCreditToSend", spoke.chainId, bob);

      await expect(send(alice, core, "claimCredit", spoke.chainId))
        .to.emit(core, "CreditTaken")
        .withArgs(spoke.chainId, alice, alice, push(39));
      await expectChanges({ "alice@spoke": -50, "alice@hub": 39, deposits: 1, fees: 10 });
    });
  }

  it("lets a contract move its deposit to an account on the hub, where its own address gets nothing", async () => {
    await askAsWallet(spoke, "createChannel", OPEN, IDENTITY, push(50), 0);
    await retire();
    await expectDone(askAsWallet(spoke, "deactivateChannel"), push(39));
    await refuses(core, asWallet(hub, core, "claimCredit", spoke.chainId), "CallerNotKey", wallet);
    await expectFailed(askAsWallet(otherSpoke, "moveCredit", alice), 0n, "SpokeNotRetired", BigInt(otherSpoke.chainId));
    const strangers = deliver(request(alice, spoke, "moveCredit", alice));
    await expectFailed(strangers, 0n, "NoCreditToSend", BigInt(spoke.chainId), alice);

    const toNobody = withArguments(await request(alice, spoke, "moveCredit", bob), ZeroAddress);
    await expectFailed(deliver(toNobody), 0n, "InvalidRecipient", ZeroAddress);

    const moved = await askAsWallet(spoke, "moveCredit", bob);
    await expect(moved).to.emit(core, "CreditTaken").withArgs(spoke.chainId, wallet, bob, push(39));
    await send(bob, core, "claimChatIncentives", push(39));
    await expectChanges({ "bob@hub": 39, deposits: 1, fees: 10 });
  });

  it("moves a contract's credit to its own address only once that has code on the hub", async () => {
    await askAsWallet(spoke, "createChannel", OPEN, IDENTITY, push(50), 0);
    await retire();
    await askAsWallet(spoke, "deactivateChannel");
    const code = await hub.ethers.provider.getCode(wallet);
    await hub.networkHelpers.setCode(wallet, "0x");
    await expectFailed(askAsWallet(spoke, "moveCredit", wallet), 0n, "InvalidRecipient", wallet);

    await hub.networkHelpers.setCode(wallet, code);
    await expectDone(askAsWallet(spoke, "moveCredit", wallet));
    expect(await core.owed(wallet)).to.equal(push(39));
  });

  it("moves a key's credit to its own address", async () => {
    await earnCredit();
    await retire();
    await expectDone(deliver(request(alice, spoke, "moveCredit", alice)));
    expect(await core.owed(alice)).to.equal(push(39));
  });

  it("lets a contract destroy its expired channel", async () => {
    const expiry = Math.max(await hub.networkHelpers.time.latest(), await spoke.networkHelpers.time.latest()) + 3600;
    await askAsWallet(spoke, "createChannel", TIME_BOUND, IDENTITY, push(50), expiry);
    await retire();
    await expectFailed(askAsWallet(spoke, "moveCredit", bob), 0n, "NoCreditToSend", BigInt(spoke.chainId), wallet);
    await send(alice, spoke.token, "transfer", wallet, push(50));
    await expectFailed(askAsWallet(spoke, "updateChannelMeta", IDENTITY, push(50)), push(50), ...CLOSED);
    await hub.networkHelpers.time.increaseTo(expiry);
    await expectDone(askAsWallet(spoke, "destroyTimeBoundChannel"), push(40));
  });

  it("refunds what was in flight, and has no say over a key's channel or payments", async () => {
    await deliver(requestChannel(alice));
    await send(owner, core, "createIncentivizedChatRequest", alice, push(30));
    const inFlight = await requestChannel(bob);
    await expect(retire()).to.emit(core, "RetirementChanged").withArgs(spoke.chainId, true);

    await expectFailed(deliver(inFlight), push(50), ...CLOSED);
    await expectFailed(deliver(request(alice, spoke, "deactivateChannel")), 0n, ...CLOSED);
    await expectFailed(deliver(request(alice, spoke, "withdraw", push(20))), 0n, ...CLOSED);

    await retire(false);
    await returnCredit(spoke, bob);
    await expectChanges({ ...CREATED, fees: 20, "credit:alice@hub": 20, owed: 20 });
  });

  it("is retired by the owner alone, and must be a spoke", async () => {
    await refuses(core, send(alice, core, "setRetired", spoke.chainId, true), "OwnableUnauthorizedAccount", alice);
    await refuses(core, send(owner, core, "setRetired", hub.chainId, true), "UnknownChain", hub.chainId);
    await refuses(spoke.comm, request(alice, spoke, "moveCredit", ZeroAddress), "InvalidRecipient", ZeroAddress);
  });
});
