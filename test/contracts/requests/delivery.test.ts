import { expect } from "chai";
import { dataSlice, ZeroAddress, ZeroHash } from "ethers";
import { DAY, refuses } from "../fixture.ts";

import {
  admin,
  alice,
  bob,
  core,
  deliverer,
  hub,
  otherSpoke,
  owner,
  push,
  redeem,
  resetChains,
  send,
  spoke,
} from "./chains.ts";
import { deliver, execute, IDENTITY, request, requestChannel, returnCredit } from "./delivery.ts";
import {
  altered,
  CREATED,
  DONE,
  expectChanges,
  expectDone,
  expectFailed,
  FAILED,
  headerOf,
  UNKNOWN,
  withArguments,
} from "./fixture.ts";

describe("delivering a request", () => {
  beforeEach(resetChains);

  it("runs it when the tokens come before the message", async () => {
    const created = await requestChannel(alice);
    await expectChanges({ "alice@spoke": -50, inFlight: 50 });
    await redeem(hub, created.transfer);
    await expectChanges({ "alice@spoke": -50, unbooked: 50 });
    expect(await core.requestStatus(created.id)).to.equal(UNKNOWN);

    const executed = await execute(created);
    await expect(executed).to.emit(core, "RequestExecuted").withArgs(created.id, alice, spoke.chainId, true, "0x", 0);
    await expect(executed).to.emit(core, "AddChannel").withArgs(alice, 2, IDENTITY);
    expect(await core.requestStatus(created.id)).to.equal(DONE);
    expect(await core.channelTerms(alice)).to.deep.equal([spoke.chainId, true, 0]);
    expect(await hub.comm.isUserSubscribed(alice, alice)).to.equal(true);
    await expectChanges(CREATED);
  });

  it("waits when the message comes first, even if Core holds as much for somebody else", async () => {
    const created = await requestChannel(alice);
    await redeem(hub, (await requestChannel(bob)).transfer);
    await refuses(core, execute(created), "TokensNotArrived");
    await expectChanges({ "alice@spoke": -50, "bob@spoke": -50, inFlight: 50, unbooked: 50 });

    await expectDone(deliver(created));
    await expectChanges({ ...CREATED, "bob@spoke": -50, unbooked: 50 });
  });

  it("refuses a replay of the message, in any envelope, or of the transfer", async () => {
    const created = await requestChannel(alice);
    await deliver(created);
    await refuses(core, execute(created), "AlreadyExecuted", created.id);
    await refuses(core, execute(altered(created, { envelope: { sequence: 9n } })), "AlreadyExecuted", created.id);
    await refuses(core, execute(altered(created, { header: { requester: bob } })), "TransferAlreadyUsed");
    await refuses(hub.transceiver, redeem(hub, created.transfer), "TransferAlreadyCompleted");
    await expectChanges(CREATED);
  });

  const otherComm = otherSpoke.comm.target;
  for (const [what, change, error] of [
    ["another emitter", { envelope: { emitter: bob } }, "UnknownEmitter"],
    ["another spoke's emitter", { envelope: { emitter: otherComm } }, "UnknownEmitter"],
    ["another spoke's chain", { envelope: { wormholeChainId: otherSpoke.wormholeChainId } }, "UnknownEmitter"],
    ["a chain with no peer", { envelope: { wormholeChainId: 5, emitter: ZeroHash } }, "UnknownEmitter"],
    ["another chain id than its peer's", { header: { chainId: hub.chainId } }, "UnknownEmitter"],
    ["another hub", { header: { hubWormholeChainId: 5 } }, "WrongDestination"],
    ["another Core", { header: { core: bob } }, "WrongDestination"],
    ["an unknown manager", { header: { hubNttManager: bob } }, "UnknownNttManager"],
    ["more tokens than came", { header: { amount: push(51) } }, "TokensNotArrived"],
    ["dust above the tokens that came", { header: { amount: push(50) + 1n } }, "InvalidMessage"],
    [
      "an amount that wraps",
      { header: { amount: push(50) + 2n ** 64n * 10n ** 10n } },
      "SafeCastOverflowedUintDowncast",
    ],
    ["no room for a header", { envelope: { payload: "0x01" } }, "InvalidMessage"],
  ] as const) {
    it(`refuses a message with ${what}, and still runs the real one`, async () => {
      const created = await requestChannel(alice);
      await refuses(core, deliver(altered(created, change)), error);
      await expectChanges({ "alice@spoke": -50, unbooked: 50 });
      await expectDone(execute(created));
      await expectChanges(CREATED);
    });
  }

  it("refuses a message that was changed after it was signed", async () => {
    const { message, transfer } = await requestChannel(alice);
    await redeem(hub, transfer);
    await refuses(core, execute({ message: { vaa: `${dataSlice(message.vaa, 0, -1)}ff` } }), "InvalidMessage");
    await expectChanges({ "alice@spoke": -50, unbooked: 50 });
  });

  it("lets only Core apply a payload", async () => {
    const { message } = await requestChannel(alice);
    await refuses(core, send(owner, core, "applyRequest", message.payload), "CallerNotSelf", owner);
  });

  it("waits while the rate limit holds the tokens", async () => {
    await send(owner, hub.nttManager, "setInboundLimit", push(10), spoke.wormholeChainId);
    const created = await requestChannel(alice);
    const { logs } = await (await redeem(hub, created.transfer)).wait();
    const queued = logs.map((log) => hub.nttManager.interface.parseLog(log));
    const { digest } = queued.find((log) => log?.name === "InboundTransferQueued").args;
    await hub.networkHelpers.time.increase(DAY);
    await refuses(core, execute(created), "TokensNotArrived", digest);
    await expectChanges({ "alice@spoke": -50, inFlight: 50 });

    await send(deliverer, hub.nttManager, "completeInboundQueuedTransfer", digest);
    await expectDone(execute(created));
    await expectChanges(CREATED);
  });

  it("holds a payment while Core is paused and runs it afterwards, but lets refunds go on", async () => {
    await deliver(requestChannel(bob));
    await send(admin, core, "pauseContract");
    const created = await requestChannel(alice);
    await refuses(core, deliver(created), "EnforcedPause");
    await expectDone(deliver(request(bob, spoke, "deactivateChannel")), push(39));
    await returnCredit(spoke, bob);
    await expectChanges({ "alice@spoke": -50, "bob@spoke": -11, unbooked: 50, deposits: 1, fees: 10 });

    await send(admin, core, "unPauseContract");
    await expectDone(execute(created));
    await expectChanges({ "alice@spoke": -50, "bob@spoke": -11, deposits: 41, fees: 20 });
  });

  it("refunds, on its own chain and once, a request for a channel that exists", async () => {
    await deliver(requestChannel(alice));
    const again = await requestChannel(alice, otherSpoke, push(70));
    await expectFailed(deliver(again), push(70), "ChannelExists", alice);
    expect(await core.requestStatus(again.id)).to.equal(FAILED);
    await refuses(core, execute(again), "AlreadyExecuted");
    await expectChanges({ ...CREATED, "alice@otherSpoke": -70, "credit:alice@otherSpoke": 70, owed: 70 });

    await returnCredit(otherSpoke, alice);
    await expectChanges(CREATED);
  });

  for (const [what, header, reason] of [
    ["a later version", { version: 2 }, ["UnknownVersion", 2n]],
    ["an unknown kind", { kind: 200 }, ["Panic", 0x21n]],
  ] as const) {
    it(`refunds a request with ${what}`, async () => {
      await expectFailed(deliver(altered(await requestChannel(alice), { header })), push(50), ...reason);
      await returnCredit(spoke, alice);
      await expectChanges({});
    });
  }

  it("refunds what a Comm that checks less has sent", async () => {
    await expectFailed(deliver(withArguments(await requestChannel(alice), "0x1234")), push(50));
    const unpaid = await request(bob, spoke, "createIncentivizedChatRequest", alice, push(30));
    await expectFailed(deliver(withArguments(unpaid, ZeroAddress)), push(30), "InvalidRecipient", ZeroAddress);
    for (const account of [alice, bob]) await returnCredit(spoke, account);
    await expectChanges({});
  });

  it("ignores what follows the recipient of a payment, unless that is zero", async () => {
    await deliver(
      withArguments(await request(alice, spoke, "createIncentivizedChatRequest", bob, push(30)), bob, alice),
    );
    await expectChanges({ "alice@spoke": -30, fees: 10, "credit:bob@hub": 20, owed: 20 });
  });

  it("ends a request of a later version that is only a header", async () => {
    const bare = altered(await request(alice, spoke, "deactivateChannel"), { header: { version: 2 } });
    await expectFailed(deliver(bare), 0n, "UnknownVersion", 2n);
  });

  it("runs one account's requests in order, and holds up nobody else", async () => {
    const created = await requestChannel(alice);
    const deactivated = await request(alice, spoke, "deactivateChannel");
    await refuses(core, execute(deactivated), "EarlierRequestPending", created.id);
    await expectDone(deliver(requestChannel(bob)));

    await expectDone(deliver(created));
    await expectDone(execute(deactivated), push(39));
    await returnCredit(spoke, alice);
    await expectChanges({ "alice@spoke": -11, "bob@spoke": -50, deposits: 41, fees: 20 });
  });

  it("stops waiting for an earlier request after 7 days, and then refunds that one", async () => {
    const first = await requestChannel(alice, spoke, push(60));
    const second = await requestChannel(alice);
    await redeem(hub, second.transfer);
    const end = headerOf(second).sentAt + BigInt(7 * DAY);
    await hub.networkHelpers.time.setNextBlockTimestamp(end - 1n);
    await refuses(core, execute(second), "EarlierRequestPending", first.id);
    await hub.networkHelpers.time.setNextBlockTimestamp(end);
    await expectDone(execute(second));

    const sameBlock = altered(first, { header: { sentAt: headerOf(second).sentAt } });
    await expectFailed(deliver(sameBlock), push(60), "RequestOvertaken");
    await returnCredit(spoke, alice);
    await expectChanges(CREATED);
  });

  for (const days of [7, 400]) {
    it(`fails every request that comes ${days} days late, after a later one, and runs those after that`, async () => {
      await deliver(requestChannel(alice));
      const deactivated = await request(alice, spoke, "deactivateChannel");
      const paid = await request(alice, spoke, "createIncentivizedChatRequest", bob, push(30));
      const bobs = await request(bob, spoke, "createIncentivizedChatRequest", alice, push(10));
      const elsewhere = await request(alice, otherSpoke, "createIncentivizedChatRequest", bob, push(10));
      await spoke.networkHelpers.time.increase((days - 7) * DAY + 100);
      const later = await request(alice, spoke, "updateChannelMeta", IDENTITY, push(50));
      const last = await request(alice, spoke, "createChannelSettings", 1, "1-1", "News", push(50));
      await hub.networkHelpers.time.increaseTo(headerOf(later).sentAt + BigInt(7 * DAY));
      await expectDone(deliver(later));

      await expectFailed(deliver(deactivated), 0n, "RequestOvertaken");
      await expectFailed(deliver(paid), push(30), "RequestOvertaken");
      await expectDone(deliver(last));
      expect(await core.isChannelActive(alice)).to.equal(true);
      if (days === 7) for (const unrelated of [bobs, elsewhere]) await expectDone(deliver(unrelated));
    });
  }

  it("refunds a request from the 90th day on, since its account may have moved on by another chain", async () => {
    const [inTime, late] = [await requestChannel(bob), await requestChannel(alice)];
    for (const { transfer } of [inTime, late]) await redeem(hub, transfer);
    await hub.networkHelpers.time.setNextBlockTimestamp(headerOf(inTime).sentAt + BigInt(90 * DAY - 1));
    await expectDone(execute(inTime));

    const { sentAt } = headerOf(late);
    await hub.networkHelpers.time.setNextBlockTimestamp(sentAt + BigInt(90 * DAY));
    await expectFailed(execute(late), push(50), "RequestExpired", sentAt);
  });
});
