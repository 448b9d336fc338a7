import { expect } from "chai";
import { ZeroAddress, ZeroHash } from "ethers";
import { setMessageFee } from "../../../devnet/wormhole/deploy.ts";
import { refuses, TIME_BOUND } from "../fixture.ts";
import {
  admin,
  alice,
  bob,
  type Chain,
  core,
  deliverer,
  hub,
  owner,
  push,
  resetChains,
  send,
  spoke,
} from "./chains.ts";
import { deliver, IDENTITY, OPEN, request, requestChannel, returnCredit } from "./delivery.ts";
import { CREATED, expectChanges, expectDone, headerOf } from "./fixture.ts";

const UNIT = 10n ** 10n;
const { comm } = spoke;

/** How each account's native balance changed in a transaction's block, apart from its gas. */
async function valueChanges({ ethers }: Chain, sent, accounts: unknown[]) {
  const { blockNumber, fee, from } = await sent.wait();
  const at = (account: unknown, block: number) => ethers.provider.getBalance(account, block);
  return Promise.all(
    accounts.map(
      async (account) =>
        (await at(account, blockNumber)) - (await at(account, blockNumber - 1)) + (account === from ? fee : 0n),
    ),
  );
}

describe("sending a request", () => {
  beforeEach(resetChains);

  it("publishes a finalized message that names its transfer and the request before it", async () => {
    const first = await request(alice, spoke, "deactivateChannel");
    expect(first.transfer).to.equal(undefined);
    expect(headerOf(first)).to.include({ previous: ZeroHash, amount: 0n, hubNttManager: ZeroAddress });
    await requestChannel(bob);

    const second = await requestChannel(alice);
    await expect(second.sent).to.emit(comm, "RequestSent").withArgs(second.id, alice, 0, push(50), 2);
    expect(await spoke.token.allowance(comm, spoke.nttManager)).to.equal(0);
    expect(second.message).to.include({ emitter: comm.target, sequence: 2n, consistencyLevel: 1 });
    expect(headerOf(second)).to.deep.equal({
      version: 1n,
      kind: 0n,
      hubWormholeChainId: BigInt(hub.wormholeChainId),
      core: core.target,
      chainId: BigInt(spoke.chainId),
      requester: alice,
      byKey: true,
      previous: first.id,
      sentAt: BigInt((await second.sent.getBlock()).timestamp),
      amount: push(50),
      hubNttManager: hub.nttManager.target,
      transferId: 1n,
    });
  });

  for (const [method, args, ...error] of [
    ["createChannel", [OPEN, IDENTITY, push(49), 0], "AmountTooLow", push(49), push(50)],
    ["updateChannelMeta", [IDENTITY, push(49)], "AmountTooLow", push(49), push(50)],
    ["createChannelSettings", [1, "1-1", "News", push(49)], "AmountTooLow", push(49), push(50)],
    ["reactivateChannel", [0], "AmountTooLow", 0, push(50)],
    ["createIncentivizedChatRequest", [bob, push(9)], "AmountTooLow", push(9), push(10)],
    ["createArbitraryRequest", [1, [10, 0], bob, 0], "AmountTooLow", 0, UNIT],
    ["withdraw", [0], "AmountTooLow", 0, 1],
    ["createChannel", [OPEN, IDENTITY, push(50) + 1n, 0], "AmountTooFine", push(50) + 1n, UNIT],
    ["createChannel", [1, IDENTITY, push(50), 0], "InvalidChannelType", 1],
    ["createChannel", [6, IDENTITY, push(50), 0], "InvalidChannelType", 6],
    ["createChannel", [TIME_BOUND, IDENTITY, push(50), 1], "InvalidExpiry", 1],
    ["createChannel", [TIME_BOUND, IDENTITY, push(50), 2 ** 40], "InvalidExpiry", 2 ** 40],
    ["createIncentivizedChatRequest", [ZeroAddress, push(10)], "InvalidRecipient", ZeroAddress],
    ["createIncentivizedChatRequest", [comm.target, push(10)], "InvalidRecipient", comm.target],
    ["createArbitraryRequest", [1, [10, 0], core.target, push(10)], "InvalidRecipient", core.target],
    ["createArbitraryRequest", [1, [101, 0], bob, push(10)], "InvalidPercentage", 101, 0],
    ["createArbitraryRequest", [1, [1, 19], bob, push(10)], "InvalidPercentage", 1, 19],
    ["createArbitraryRequest", [1, [0, 0], bob, push(10)], "FeeTooLow", 0, 1],
    ["updateChannelMeta", [new Uint8Array(8192 - 63), push(50)], "RequestTooLarge", 8224, 8192],
  ] as const) {
    it(`refuses ${method} with ${error.join(" ")}`, async () => {
      await refuses(comm, request(alice, spoke, method, ...args), ...error);
    });
  }

  it("follows the minimums that governance sets", async () => {
    expect(await comm.minimums()).to.deep.equal([push(50), push(10)]);
    await refuses(comm, send(owner, comm, "setMinimums", 1, 1), "CallerNotGovernance", owner);
    await expect(send(admin, comm, "setMinimums", push(80), 0))
      .to.emit(comm, "MinimumsChanged")
      .withArgs(push(80), 0);
    expect(await comm.minimums()).to.deep.equal([push(80), 0]);
    await refuses(comm, requestChannel(alice), "AmountTooLow", push(50), push(80));
    await refuses(comm, request(alice, spoke, "createIncentivizedChatRequest", bob, 0), "AmountTooLow", 0, UNIT);
  });

  it("reverts at the outbound rate limit, where NTT could queue", async () => {
    await send(owner, spoke.nttManager, "setOutboundLimit", push(49));
    await refuses(spoke.nttManager, requestChannel(alice), "NotEnoughCapacity");
    await expectChanges({});
  });

  it("takes the exact quote from a contract that cannot receive value", async () => {
    const caller = await spoke.ethers.getImpersonatedSigner(spoke.token.target);
    await spoke.networkHelpers.setBalance(caller.address, push(1));
    await expect(comm.connect(caller).deactivateChannel()).to.emit(comm, "RequestSent");
    await refuses(comm, comm.connect(caller).deactivateChannel({ value: 1 }), "FailedCall");
  });

  it("pays Wormhole's fee for each message, and returns the rest", async () => {
    await setMessageFee(spoke.sender, spoke.deployed, 1000n);
    expect([await comm.quoteRequest(0), await comm.quoteRequest(push(50))]).to.deep.equal([1000, 2000]);
    const create = (value: number) => request(alice, spoke, "createChannel", OPEN, IDENTITY, push(50), 0, { value });
    await refuses(comm, create(1999), "ValueTooLow", 1999, 2000);

    const created = await create(5000);
    const parties = [alice, spoke.wormhole, comm, spoke.nttManager];
    expect(await valueChanges(spoke, created.sent, parties)).to.deep.equal([-2000, 2000, 0, 0]);
    await expectDone(deliver(created));
    await expectChanges(CREATED);

    const { sent } = await request(alice, spoke, "deactivateChannel", { value: 5000 });
    expect(await valueChanges(spoke, sent, parties)).to.deep.equal([-1000, 1000, 0, 0]);
  });
});

describe("sending a credit", () => {
  const CREDITED = { "alice@spoke": -50, deposits: 1, fees: 10, "credit:alice@spoke": 39, owed: 39 };
  const REFUNDED = { "alice@spoke": -11, deposits: 1, fees: 10 };

  async function earnCredit() {
    await deliver(requestChannel(alice));
    await deliver(request(alice, spoke, "deactivateChannel"));
  }

  beforeEach(resetChains);

  it("pays Wormhole's fee, and returns the rest", async () => {
    await earnCredit();
    await setMessageFee(hub.sender, hub.deployed, 700n);
    expect(await core.quoteCredit(spoke.chainId)).to.equal(700);
    await refuses(core, returnCredit(spoke, alice, { value: 699 }), "ValueTooLow", 699, 700);

    const transferId = await hub.nttManager.nextMessageSequence();
    const sent = await returnCredit(spoke, alice, { value: 5000 });
    await expect(sent).to.emit(core, "CreditSent").withArgs(spoke.chainId, alice, push(39), transferId);
    expect(await valueChanges(hub, sent, [deliverer, hub.wormhole, core])).to.deep.equal([-700, 700, 0]);
    await expectChanges(REFUNDED);
  });

  it("keeps what is too fine for NTT as a credit", async () => {
    await send(admin, core, "setMinPoolContribution", push(1) - 7n);
    await earnCredit();
    await returnCredit(spoke, alice);
    await refuses(core, returnCredit(spoke, alice), "NoCreditToSend", spoke.chainId, alice);
    await expectChanges({ ...REFUNDED, deposits: push(1) - 7n, "credit:alice@spoke": 7n, owed: 7n });
  });

  it("keeps the credit while the outbound rate limit is reached", async () => {
    await earnCredit();
    await send(owner, hub.nttManager, "setOutboundLimit", push(38));
    await refuses(hub.nttManager, returnCredit(spoke, alice), "NotEnoughCapacity");
    await expectChanges(CREDITED);
  });

  it("does not send what is owed on the hub", async () => {
    await send(owner, core, "createIncentivizedChatRequest", alice, push(30));
    await refuses(core, returnCredit(hub, alice), "UnknownChain", hub.chainId);
    await refuses(core, returnCredit(spoke, alice), "NoCreditToSend", spoke.chainId, alice);
  });
});
