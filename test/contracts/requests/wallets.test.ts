import { expect } from "chai";
import { MaxUint256 } from "ethers";
import { refuses } from "../fixture.ts";
import { admin, alice, bob, bridgeOf, core, hub, otherSpoke, owner, push, resetChains, send, spoke } from "./chains.ts";
import { deliver, IDENTITY, OPEN, request, requestIn, returnCredit } from "./delivery.ts";
import { expectChanges, expectDone, expectFailed, headerOf } from "./fixture.ts";
import { askAsWallet, asWallet, placeWallet, wallet } from "./wallet.ts";

const createFrom = (chain) => askAsWallet(chain, "createChannel", OPEN, IDENTITY, push(50), 0);

describe("a contract wallet on a spoke", () => {
  beforeEach(async () => {
    await resetChains();
    await placeWallet();
  });

  it("controls its channel only from the chain where it created it", async () => {
    await expectDone(createFrom(spoke));
    expect(await core.channelTerms(wallet)).to.deep.equal([spoke.chainId, false, 0]);
    await expectFailed(askAsWallet(otherSpoke, "deactivateChannel"), 0n, "WrongChain", wallet, BigInt(spoke.chainId));
    await refuses(core, asWallet(hub, core, "deactivateChannel"), "WrongChain", wallet, spoke.chainId);
    await refuses(core, asWallet(hub, core, "confirmKey"), "CallerNotKey", wallet);

    await expectDone(askAsWallet(spoke, "deactivateChannel"), push(39));
    await returnCredit(spoke, wallet);
    expect(await spoke.token.balanceOf(wallet)).to.equal(push(39));
    await expectChanges({ deposits: 1, fees: 10 });
  });

  it("has a line of requests of its own, and gets its own change, whoever sends the transaction", async () => {
    const executor = await spoke.ethers.deployContract("RecordingExecutor");
    await send(owner, spoke.comm, "setBridge", ...Object.values({ ...bridgeOf(spoke), executor }));
    const first = await requestIn(spoke, await asWallet(spoke, spoke.comm, "deactivateChannel"));
    await request(alice, spoke, "deactivateChannel");

    const order = { value: 0, signedQuote: "0x", gasLimit: 0 };
    const data = spoke.comm.interface.encodeFunctionData("requestWithExecutor", [6, "0x", 0, order, order]);
    const forwarder = await spoke.ethers.getContractAt("Forwarder", wallet);
    const second = await requestIn(spoke, await send(alice, forwarder, "forward", spoke.comm, data, { value: 7 }));

    expect(headerOf(second).previous).to.equal(first.id);
    await expect(second.sent).to.emit(spoke.comm, "RequestSent").withArgs(second.id, wallet, 6, 0, 2);
    expect([...(await executor.queryFilter("RequestForExecution"))[0].args]).to.include(wallet);
    expect(await spoke.ethers.provider.getBalance(wallet)).to.equal(7);
  });

  it("cannot withdraw what its address is owed on the hub", async () => {
    await send(owner, core, "createIncentivizedChatRequest", wallet, push(30));
    await expectFailed(askAsWallet(spoke, "withdraw", push(20)), 0n, "AmountNotOwed", push(20), 0n);
    expect(await core.owed(wallet)).to.equal(push(20));
    await expectChanges({ fees: 10, owed: 20 });
  });

  it("can follow its deactivation with a withdrawal, which leaves its credit as it is", async () => {
    await createFrom(spoke);
    await askAsWallet(spoke, "deactivateChannel");
    await expectDone(askAsWallet(spoke, "withdraw", push(39)), push(39));
    expect(await core.creditOf(spoke.chainId, wallet)).to.equal(push(39));
  });

  for (const [method, args, paid, fees] of [
    ["createIncentivizedChatRequest", [wallet, push(30)], 20, 10],
    ["createArbitraryRequest", [7, [10, 0], wallet, push(30)], 27, 3],
  ] as const) {
    it(`is paid on that spoke for ${method}`, async () => {
      await expect(deliver(request(alice, spoke, method, ...args)))
        .to.emit(core, "CreditAdded")
        .withArgs(spoke.chainId, wallet, push(paid));
      expect(await core.owed(wallet)).to.equal(0);

      await returnCredit(spoke, wallet);
      expect(await spoke.token.balanceOf(wallet)).to.equal(push(50 + paid));
      await expectChanges({ "alice@spoke": -30, fees });
    });
  }

  it("is not mistaken for an EIP-7702 account, which is paid on the hub like any key", async () => {
    await spoke.networkHelpers.setCode(bob, `0xef0100${wallet.slice(2)}`);
    await expect(deliver(request(alice, spoke, "createIncentivizedChatRequest", bob, push(30)))).not.to.emit(
      core,
      "CreditAdded",
    );
    await expectChanges({ "alice@spoke": -30, fees: 10, "credit:bob@hub": 20, owed: 20 });
  });

  it("loses an address that it took first, once governance releases it for the owner on the hub", async () => {
    await createFrom(spoke);
    await send(owner, hub.token, "transfer", wallet, push(50));
    await asWallet(hub, hub.token, "approve", core.target, MaxUint256);
    const createOnHub = () => asWallet(hub, core, "createChannelWithPUSH", OPEN, IDENTITY, push(50), 0);
    await refuses(core, createOnHub(), "ChannelExists", wallet);

    await send(admin, core, "blockChannel", wallet);
    await expect(send(admin, core, "releaseChannel", wallet, hub.chainId))
      .to.emit(core, "CreditAdded")
      .withArgs(spoke.chainId, wallet, push(40));
    await send(alice, spoke.token, "transfer", wallet, push(50));
    await expectFailed(createFrom(spoke), push(50), "AddressReserved", wallet, BigInt(hub.chainId));

    await createOnHub();
    expect(await core.channelTerms(wallet)).to.deep.equal([hub.chainId, false, 0]);
    expect(await core.creditOf(spoke.chainId, wallet)).to.equal(push(90));
  });
});
