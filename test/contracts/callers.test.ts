// A contract account makes each call, in a transaction of Alice's. She has tokens and approvals, and must not be involved.
import { expect } from "chai";
import { MaxUint256, SigningKey, Wallet } from "ethers";
import {
  alice,
  bob,
  channel,
  DAY,
  deployProxy,
  deployWallet,
  ethers,
  hub,
  IDENTITY,
  logsOf,
  networkHelpers,
  OPEN,
  otherChannel,
  owner,
  PRICE,
  push,
  refuses,
} from "./fixture.ts";

async function scene() {
  const contracts = await hub();
  const { address, call } = await deployWallet();
  await contracts.token.transfer(address, push(1000));
  await call(alice, contracts.token, "approve", contracts.core, MaxUint256);
  return {
    ...contracts,
    wallet: address,
    call: (contract, ...args) => call(alice, contract, ...args),
    logs: (contract, ...args) => logsOf(contract, call(alice, contract, ...args)),
    balances: () => Promise.all([address, alice].map((account) => contracts.token.balanceOf(account))),
  };
}

describe("a contract account is the caller", () => {
  it("of Comm's subscriptions", async () => {
    const { comm, wallet, call, logs } = await scene();
    const [one, other] = [channel.address, otherChannel.address];
    expect(await logs(comm, "subscribe", one)).to.deep.equal([["Subscribe", one, wallet]]);
    expect(await logs(comm, "batchSubscribe", [other])).to.deep.equal([["Subscribe", other, wallet]]);
    expect((await comm.users(wallet)).subscribedCount).to.equal(2);

    expect(await logs(comm, "changeUserChannelSettings", one, 1, "1-0")).to.deep.equal([
      ["UserNotifcationSettingsAdded", one, wallet, 1n, "1+1-0"],
    ]);
    expect(await comm.userToChannelNotifs(wallet, one)).to.equal("1+1-0");
    await call(comm, "unsubscribe", one);
    expect(await comm.isUserSubscribed(one, wallet)).to.equal(false);
  });

  it("of Comm's delegates, aliases and nonces", async () => {
    const { comm, wallet, logs } = await scene();
    await comm.connect(alice).addDelegate(bob);
    expect(await logs(comm, "removeDelegate", bob)).to.deep.equal([]);
    expect(await logs(comm, "addDelegate", bob)).to.deep.equal([["AddDelegate", wallet, bob.address]]);
    expect(await comm.delegatedNotificationSenders(wallet, bob)).to.equal(true);
    expect(await logs(comm, "removeDelegate", bob)).to.deep.equal([["RemoveDelegate", wallet, bob.address]]);
    expect(await comm.delegatedNotificationSenders(wallet, bob)).to.equal(false);
    expect(await logs(comm, "sendNotification", alice, bob, "0x")).to.deep.equal([
      ["NotificationRefused", alice.address, bob.address, wallet],
    ]);

    for (const method of ["verifyChannelAlias", "removeChannelAlias"]) {
      expect((await logs(comm, method, "base"))[0]).to.include(wallet);
    }
    expect(await logs(comm, "cancelNonce", 0)).to.deep.equal([["NonceCancelled", wallet, 0n]]);
    expect(await comm.nonces(wallet)).to.equal(1);
  });

  it("and cannot publish the key of the transaction's sender", async () => {
    const { comm } = await hub();
    const sender = new Wallet(`0x${"07".repeat(32)}`, ethers.provider);
    await networkHelpers.setBalance(sender.address, push(1));
    const { address, call } = await deployWallet();
    const publicKey = SigningKey.computePublicKey(sender.privateKey);
    await refuses(
      comm,
      call(sender, comm, "broadcastUserPublicKey", publicKey),
      "NotCallersPublicKey",
      address,
      sender,
    );
  });

  it("when an EIP-7702 account publishes its own key on a sponsor's gas", async () => {
    const { comm } = await hub();
    const { address, signingKey } = new Wallet(`0x${"08".repeat(32)}`);
    await networkHelpers.setCode(address, `0xef0100${(await deployWallet()).address.slice(2)}`);
    const data = comm.interface.encodeFunctionData("broadcastUserPublicKey", [signingKey.publicKey]);
    const account = await ethers.getContractAt("Forwarder", address);
    const [[, publisher]] = await logsOf(comm, account.connect(alice).forward(comm, data));
    expect([publisher, (await comm.users(address)).publicKeyRegistered]).to.deep.equal([address, true]);
  });

  it("of Core's payments", async () => {
    const { core, wallet, call, logs, balances } = await scene();
    const [[, payer]] = await logs(core, "createIncentivizedChatRequest", wallet, push(30));
    expect(payer).to.equal(wallet);
    expect(await logs(core, "handleArbitraryRequestData", 7, [10, 0], wallet, push(100))).to.deep.equal([
      ["ArbitraryRequest", wallet, wallet, push(90), push(10), 7n],
    ]);
    expect(await logs(core, "claimChatIncentives", push(1))).to.deep.equal([["ChatIncentiveClaimed", wallet, push(1)]]);
    expect(await logs(core, "claimArbitraryRequestFees", push(2))).to.deep.equal([
      ["ArbitraryRequestFeesClaimed", wallet, push(2)],
    ]);
    await call(core, "createChannelWithPUSH", OPEN, IDENTITY, PRICE, 0);
    await call(core, "updateChannelMeta", wallet, IDENTITY, PRICE);
    await call(core, "createChannelSettings", 1, "1-1", "News", PRICE);
    await call(core, "deactivateChannel");
    await call(core, "reactivateChannel", PRICE);
    expect(await balances()).to.deep.equal([push(712), push(1000)]);
  });

  it("and cannot use the permit of the transaction's sender", async () => {
    const { core, token, call } = await scene();
    const domain = { name: await token.name(), version: "1", chainId: 31337, verifyingContract: token.target };
    const permit = { owner: alice.address, spender: core.target, value: PRICE, nonce: 0n, deadline: MaxUint256 };
    const fields = Object.entries(permit).map(([name, value]) => ({
      name,
      type: typeof value === "string" ? "address" : "uint256",
    }));
    const { v, r, s } = ethers.Signature.from(await alice.signTypedData(domain, { Permit: fields }, permit));
    await call(core, "createChannelWithPermit", OPEN, IDENTITY, PRICE, 0, MaxUint256, v, r, s);
    expect(await token.nonces(alice)).to.equal(0);
  });

  it("of FeeStaking", async () => {
    const { core, token, wallet, call, logs, balances } = await scene();
    const staking = await deployProxy("FeeStaking", [owner.address, token.target, core.target]);
    await core.setFeeStaking(staking);
    await token.connect(alice).approve(staking, MaxUint256);
    await staking.connect(alice).stake(push(100));
    await call(token, "approve", staking, MaxUint256);

    expect(await logs(staking, "stake", push(100))).to.deep.equal([["Staked", wallet, push(100)]]);
    await core.distributeFees();
    await networkHelpers.time.increase(7 * DAY);
    expect(await logs(staking, "unstake", push(100))).to.deep.equal([["Unstaked", wallet, push(100)]]);
    expect(await logs(staking, "claim")).to.deep.equal([["Claimed", wallet, push(10)]]);
    expect(await balances()).to.deep.equal([push(1010), push(900)]);
    expect(await staking.stakeOf(alice)).to.equal(push(100));
  });
});
