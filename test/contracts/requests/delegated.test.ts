import { expect } from "chai";
import { MaxUint256 } from "ethers";
import { roles } from "../../../devnet/accounts.ts";
import { refuses } from "../fixture.ts";
import {
  alice,
  bob,
  type Chain,
  core,
  deliverer,
  fund,
  hub,
  otherSpoke,
  owner,
  push,
  resetChains,
  send,
  spoke,
} from "./chains.ts";
import { deliver, IDENTITY, OPEN, request, requestChannel, requestIn } from "./delivery.ts";
import { altered, expectDone, expectFailed } from "./fixture.ts";

const { address: account, privateKey } = roles.faucet;

/** Delegates the account by a real EIP-7702 transaction, and gives a way to call as it on a sponsor's gas. */
async function sponsoredOn({ ethers }: Chain) {
  const sponsor = await ethers.getSigner(deliverer);
  const code = await ethers.deployContract("Forwarder");
  const authorization = await new ethers.Wallet(privateKey, ethers.provider).authorize({ address: code.target });
  await sponsor.sendTransaction({ type: 4, to: deliverer, authorizationList: [authorization] });
  const forwarder = await ethers.getContractAt("Forwarder", account);
  return (contract, method: string, ...args: unknown[]) =>
    send(deliverer, forwarder, "forward", contract, contract.interface.encodeFunctionData(method, args));
}

describe("an EIP-7702 account", () => {
  beforeEach(resetChains);

  it("is a key when a sponsor pays for its channel on the hub", async () => {
    const call = await sponsoredOn(hub);
    await send(owner, hub.token, "transfer", account, push(50));
    await call(hub.token, "approve", core.target, MaxUint256);
    await call(core, "createChannelWithPUSH", OPEN, IDENTITY, push(50), 0);

    expect(await core.channelTerms(account)).to.deep.equal([hub.chainId, true, 0]);
    await expectDone(deliver(request(account, spoke, "deactivateChannel")), push(39));
  });

  it("is a key when a sponsor pays for its requests on a spoke", async () => {
    const call = await sponsoredOn(spoke);
    const ask = async (...args) => deliver(requestIn(spoke, await call(spoke.comm, ...args)));
    await fund(spoke, account, push(50));
    await call(spoke.token, "approve", spoke.comm.target, MaxUint256);
    await ask("createChannel", OPEN, IDENTITY, push(50), 0);
    await send(owner, core, "createIncentivizedChatRequest", account, push(30));

    await expectDone(ask("withdraw", push(20)), push(20));
    await send(account, core, "deactivateChannel");
    expect(await hub.token.balanceOf(account)).to.equal(push(39));
  });

  it("takes back a channel that is on record as a contract's, by a call on the hub", async () => {
    await deliver(altered(await requestChannel(alice), { header: { byKey: false } }));
    expect(await core.channelTerms(alice)).to.deep.equal([spoke.chainId, false, 0]);
    await send(alice, core, "deactivateChannel");
    const reactivate = () => deliver(request(alice, otherSpoke, "reactivateChannel", push(50)));
    await expectFailed(reactivate(), push(50), "WrongChain", alice, BigInt(spoke.chainId));

    await expect(send(alice, core, "confirmKey"))
      .to.emit(core, "KeyConfirmed")
      .withArgs(alice);
    await expectDone(reactivate());
    await refuses(core, send(owner, core, "confirmKey"), "InvalidChannelState", owner, 0);
  });

  it("confirms its key and claims its credit on a sponsor's gas", async () => {
    const call = await sponsoredOn(hub);
    const asContract = { header: { requester: account, byKey: false } };
    await deliver(altered(await requestChannel(alice), asContract));
    await deliver(altered(await requestChannel(bob), asContract));

    await expect(call(core, "confirmKey")).to.emit(core, "KeyConfirmed").withArgs(account);
    expect(await core.channelTerms(account)).to.deep.equal([spoke.chainId, true, 0]);
    await expect(call(core, "claimCredit", spoke.chainId))
      .to.emit(core, "CreditTaken")
      .withArgs(spoke.chainId, account, account, push(50));
    expect(await hub.token.balanceOf(account)).to.equal(push(50));
  });
});
