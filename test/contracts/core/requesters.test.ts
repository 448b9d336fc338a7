import { expect } from "chai";
import {
  admin,
  alice,
  BLOCKED,
  bob,
  channel,
  ethers,
  hub,
  NONE,
  networkHelpers,
  PRICE,
  push,
  refuses,
  TIME_BOUND,
} from "../fixture.ts";

const HUB = 31337;
const HOME = 8453;
const ELSEWHERE = 10;
const from = (account, chainId, byKey = false) => ({ account: account.address, chainId, byKey });

async function remoteHub() {
  const { core } = await hub();
  await core.upgradeToAndCall(await ethers.deployContract("RemoteCore"), "0x");
  return ethers.getContractAt("RemoteCore", core);
}

describe("a requester on another chain", () => {
  it("controls a contract's channel only from the chain where it was created", async () => {
    const core = await remoteHub();
    const expiry = (await networkHelpers.time.latest()) + 3600;
    await core.create(from(alice, HOME), TIME_BOUND, PRICE, expiry);
    await core.connect(admin).verifyChannel(alice);
    for (const step of [
      (requester) => core.update(requester, PRICE),
      (requester) => core.setSettings(requester, PRICE),
      (requester) => core.verify(requester, channel),
      (requester) => core.unverify(requester, channel),
      (requester) => core.deactivate(requester),
      (requester) => core.reactivate(requester, PRICE),
    ]) {
      for (const other of [from(alice, HUB), from(alice, ELSEWHERE), from(alice, ELSEWHERE, true)]) {
        await refuses(core, step(other), "WrongChain", alice, HOME);
      }
      await step(from(alice, HOME));
    }
    await networkHelpers.time.increaseTo(expiry);
    await refuses(core, core.destroy(from(alice, HUB), alice), "WrongChain", alice, HOME);
    expect(await core.destroy.staticCall(from(alice, HOME), alice)).to.equal(push(41));
  });

  it("controls a key's channel from anywhere", async () => {
    const core = await remoteHub();
    expect(await core.deactivate.staticCall(from(channel, ELSEWHERE))).to.equal(push(39));
  });

  it("cannot reactivate a blocked channel, or one that never was", async () => {
    const core = await remoteHub();
    await core.connect(admin).blockChannel(channel);
    await refuses(core, core.reactivate(from(channel, HOME, true), PRICE), "InvalidChannelState", channel, BLOCKED);
    await refuses(core, core.reactivate(from(alice, HOME, true), PRICE), "InvalidChannelState", alice, NONE);
  });

  it("is never the admin", async () => {
    const core = await remoteHub();
    await refuses(core, core.verify(from(admin, HOME), channel), "CallerNotVerifier", admin);
  });

  it("claims a payment made on the hub only as a key", async () => {
    const core = await remoteHub();
    await core.connect(alice).createIncentivizedChatRequest(bob, PRICE);
    await refuses(core, core.claim(from(bob, HOME), push(40)), "AmountNotOwed", push(40), 0);
    expect(await core.claim.staticCall(from(bob, HOME, true), push(40))).to.equal(push(40));
    expect(await core.claim.staticCall(from(bob, HUB), push(40))).to.equal(push(40));
  });
});
