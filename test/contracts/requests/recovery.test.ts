import { expect } from "chai";
import { concat, dataSlice, toBeHex, ZeroAddress } from "ethers";
import { DAY, refuses } from "../fixture.ts";
import { admin, alice, bob, core, deliverer, hub, owner, push, redeem, resetChains, send, spoke } from "./chains.ts";
import { deliver, execute, type Request, request, requestChannel } from "./delivery.ts";
import { altered, CREATED, expectChanges, expectDone } from "./fixture.ts";

const WIDE = `0x${"ab".repeat(32)}`;
const { time } = hub.networkHelpers;

/** The request with some words of its payload replaced. */
function withWords(original: Request, words: Record<number, string>): Request {
  let { payload } = original.message;
  for (const [index, word] of Object.entries(words)) {
    payload = concat([dataSlice(payload, 0, 32 * index), toBeHex(word, 32), dataSlice(payload, 32 * index + 32)]);
  }
  return altered(original, { envelope: { payload } });
}

const start = () => send(owner, core, "startRecovery");
const finish = (to = deliverer) => send(owner, core, "finishRecovery", to);
const donate = (amount: number) => send(owner, hub.token, "transfer", core, push(amount));

describe("a request that Core cannot read", () => {
  beforeEach(resetChains);

  it("is refused for its version before anything else is read", async () => {
    const created = await requestChannel(alice);
    await redeem(hub, created.transfer);
    for (const payload of [toBeHex(2, 32), withWords(created, { 0: 2, 5: WIDE }).message.payload]) {
      await refuses(core, execute(altered(created, { envelope: { payload } })), "UnknownVersion", 2);
    }
    await refuses(core, execute(withWords(created, { 0: 2, 3: 7 })), "UnknownVersion", 2);
    await refuses(core, execute(withWords(created, { 0: WIDE })), "UnknownVersion", 255);
    await refuses(core, execute(altered(created, { envelope: { payload: toBeHex(1, 352) } })), "UnknownVersion", 0);
    const short = dataSlice(created.message.payload, 0, 383);
    await refuses(core, execute(altered(created, { envelope: { payload: short } })), "InvalidMessage");
    await expectDone(execute(created));
  });

  it("names the field that does not fit, such as a 32-byte requester", async () => {
    const created = await requestChannel(alice);
    for (const [index, bits] of Object.entries({ 1: 8n, 2: 16n, 3: 160n, 5: 160n, 6: 1n, 10: 160n, 11: 64n })) {
      const word = toBeHex(1n << bits, 32);
      await refuses(core, execute(withWords(created, { [index]: word })), "InvalidHeaderField", index, word);
    }
  });
});

describe("recovering tokens", () => {
  beforeEach(resetChains);

  it("gives the owner those of an unreadable request after 28 days, and nothing that is on a book", async () => {
    await deliver(requestChannel(alice));
    await deliver(requestChannel(alice));
    await deliver(request(alice, spoke, "createIncentivizedChatRequest", bob, push(30)));
    await refuses(
      core,
      deliver(withWords(await requestChannel(bob, spoke, push(70)), { 5: WIDE })),
      "InvalidHeaderField",
    );

    const started = await start();
    const from = (await time.latest()) + 28 * DAY;
    await expect(started).to.emit(core, "RecoveryStarted").withArgs(push(70), from);
    await time.setNextBlockTimestamp(from - 1);
    await refuses(core, finish(), "TooEarlyToRecover", from);
    await time.setNextBlockTimestamp(from);
    await expect(finish()).to.emit(core, "TokensRecovered").withArgs(deliverer, push(70));

    await expectChanges({
      ...{ "alice@spoke": -130, "bob@spoke": -70, "deliverer@hub": 70 },
      ...{ deposits: 40, fees: 20, owed: 70, "credit:alice@spoke": 50, "credit:bob@hub": 20 },
    });
    await donate(1);
    await refuses(core, finish(), "NothingToRecover");
  });

  it("leaves the tokens of requests that run during the wait, or arrive after its start", async () => {
    const before = await requestChannel(alice);
    await redeem(hub, before.transfer);
    await donate(5);
    await start();

    await spoke.networkHelpers.time.increaseTo((await time.latest()) + DAY);
    await deliver(request(bob, spoke, "createIncentivizedChatRequest", alice, push(10)));
    const after = await requestChannel(bob);
    await redeem(hub, after.transfer);
    await execute(before);
    await time.increase(28 * DAY);
    await finish();

    await expectDone(execute(after));
    await expectChanges({ "alice@spoke": -50, "bob@spoke": -60, "deliverer@hub": 5, deposits: 80, fees: 30 });
  });

  it("takes no more than is unbooked, even if a spoke's clock is an hour ahead", async () => {
    const early = await requestChannel(alice);
    await redeem(hub, early.transfer);
    await start();
    await execute(altered(early, { header: { sentAt: (await time.latest()) + 3600 } }));
    await donate(20);
    await time.increase(28 * DAY);
    await expect(finish()).to.emit(core, "TokensRecovered").withArgs(deliverer, push(20));
  });

  it("stays solvent if nobody delivered a request, and runs it once its tokens are back", async () => {
    const forgotten = await requestChannel(alice);
    await redeem(hub, forgotten.transfer);
    await start();
    await time.increase(28 * DAY);
    await finish(owner);

    await donate(20);
    await refuses(core, execute(forgotten), "TokensMissing", push(30));
    await donate(30);
    await expectDone(execute(forgotten));
    await expectChanges(CREATED);
  });

  it("is for the owner, to somebody, while requests can be delivered", async () => {
    await donate(5);
    await refuses(core, finish(), "NothingToRecover");
    await refuses(core, send(admin, core, "startRecovery"), "OwnableUnauthorizedAccount", admin);
    await start();
    await time.increase(28 * DAY);
    await refuses(core, send(admin, core, "finishRecovery", admin), "OwnableUnauthorizedAccount", admin);
    for (const to of [ZeroAddress, core.target]) await refuses(core, finish(to), "InvalidRecipient", to);
    await send(admin, core, "pauseContract");
    for (const step of [start, finish]) await refuses(core, step(), "EnforcedPause");
  });
});
