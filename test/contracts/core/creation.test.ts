import { expect } from "chai";
import { MaxUint256, parseEther, ZeroAddress } from "ethers";
import {
  admin,
  alice,
  answering,
  channel,
  createTimeBound,
  deployHubFor,
  deployProxy,
  ethers,
  hub,
  IDENTITY,
  logsOf,
  networkHelpers,
  OPEN,
  owner,
  PRICE,
  spoke,
  stranger,
  TIME_BOUND,
} from "../fixture.ts";

describe("creating a channel", () => {
  it("logs it, then its terms, and records it", async () => {
    const { core } = await hub();
    expect(await core.isChannelActive(alice)).to.equal(false);
    expect(await logsOf(core, core.connect(alice).createChannelWithPUSH(OPEN, IDENTITY, PRICE, 0))).to.deep.equal([
      ["AddChannel", alice.address, OPEN, IDENTITY],
      ["ChannelTerms", alice.address, 31337, true, 0],
    ]);

    const block = await ethers.provider.getBlockNumber();
    expect([...(await core.channels(alice))]).to.deep.equal([
      OPEN,
      1,
      ZeroAddress,
      parseEther("40"),
      0,
      0,
      0,
      block,
      block,
      0,
      0,
    ]);
    expect(await core.isChannelActive(alice)).to.equal(true);
    expect(await core.channelsCount()).to.equal(3);
    expect(await core.channelById(2)).to.equal(alice);
  });

  it("subscribes the owner to it, and nobody to anything else", async () => {
    const { comm, core } = await hub();
    expect(await logsOf(comm, core.connect(alice).createChannelWithPUSH(OPEN, IDENTITY, PRICE, 0))).to.deep.equal([
      ["Subscribe", alice.address, alice.address],
    ]);
  });

  it("books 10 PUSH as the fee and the rest as the deposit", async () => {
    const { core, token } = await hub();
    const amount = parseEther("75");
    await expect(core.connect(alice).createChannelWithPUSH(OPEN, IDENTITY, amount, 0)).to.changeTokenBalances(
      ethers,
      token,
      [alice, core],
      [-amount, amount],
    );

    expect(await core.ADD_CHANNEL_MIN_FEES()).to.equal(PRICE);
    expect(await core.FEE_AMOUNT()).to.equal(parseEther("10"));
    expect((await core.channels(alice)).poolContribution).to.equal(parseEther("65"));
    expect(await core.PROTOCOL_POOL_FEES()).to.equal(parseEther("30"));
    expect(await core.CHANNEL_POOL_FUNDS()).to.equal(parseEther("145"));
    expect(await token.balanceOf(core)).to.equal(parseEther("175"));
  });

  it("marks a channel that a contract created", async () => {
    const { core, token } = await hub();
    const wallet = await ethers.deployContract("Forwarder");
    await token.transfer(wallet, PRICE);
    await wallet.forward(token, token.interface.encodeFunctionData("approve", [core.target, PRICE]));
    await wallet.forward(core, core.interface.encodeFunctionData("createChannelWithPUSH", [OPEN, IDENTITY, PRICE, 0]));
    expect([...(await core.channelTerms(wallet))]).to.deep.equal([31337, false, 0]);
  });

  it("refuses a second channel, too small an amount and an unknown type", async () => {
    const { core } = await hub();
    const create = (account, type: number, amount: bigint) =>
      core.connect(account).createChannelWithPUSH(type, IDENTITY, amount, 0);
    await expect(create(channel, OPEN, PRICE))
      .to.be.revertedWithCustomError(core, "ChannelExists")
      .withArgs(channel);
    await expect(create(alice, OPEN, PRICE - 1n))
      .to.be.revertedWithCustomError(core, "AmountTooLow")
      .withArgs(PRICE - 1n, PRICE);
    await expect(create(alice, OPEN, MaxUint256)).to.be.revertedWithCustomError(core, "SafeCastOverflowedUintDowncast");
    for (const type of [0, 1, 6]) {
      await expect(create(alice, type, PRICE))
        .to.be.revertedWithCustomError(core, "InvalidChannelType")
        .withArgs(type);
    }
  });

  it("refuses a caller who has not approved the tokens", async () => {
    const { core, token } = await hub();
    await expect(core.connect(stranger).createChannelWithPUSH(OPEN, IDENTITY, PRICE, 0)).to.be.revertedWithCustomError(
      token,
      "ERC20InsufficientAllowance",
    );
  });

  it("refuses a token that delivers less than the amount", async () => {
    const token = await ethers.deployContract("SkimmingToken", [18]);
    const { core } = await deployHubFor(token);
    await token.approve(core, PRICE);
    await expect(core.createChannelWithPUSH(OPEN, IDENTITY, PRICE, 0))
      .to.be.revertedWithCustomError(core, "InexactTransfer")
      .withArgs(PRICE, PRICE - 1n);
  });
});

describe("expiry", () => {
  it("ends a time-bound channel at that very second", async () => {
    const { core } = await hub();
    const expiry = await createTimeBound(core, alice);
    expect([...(await core.channelTerms(alice))]).to.deep.equal([31337, true, expiry]);
    await networkHelpers.time.increaseTo(expiry - 1);
    expect(await core.isChannelActive(alice)).to.equal(true);
    await networkHelpers.time.increaseTo(expiry);
    expect(await core.isChannelActive(alice)).to.equal(false);
  });

  it("must be in the future, and in seconds", async () => {
    const { core } = await hub();
    const now = await networkHelpers.time.latest();
    for (const expiry of [0, now, now * 1000]) {
      await expect(core.connect(alice).createChannelWithPUSH(TIME_BOUND, IDENTITY, PRICE, expiry))
        .to.be.revertedWithCustomError(core, "InvalidExpiry")
        .withArgs(expiry);
    }
  });

  it("may be from the next second to the last that 40 bits hold", async () => {
    const { core } = await hub();
    const create = (expiry: number) => core.connect(alice).createChannelWithPUSH(TIME_BOUND, IDENTITY, PRICE, expiry);
    const second = (await networkHelpers.time.latest()) + 100;
    await networkHelpers.time.setNextBlockTimestamp(second);
    await expect(create(second)).to.be.revertedWithCustomError(core, "InvalidExpiry");
    await create(2 ** 40 - 1);
    expect((await core.channels(alice)).expiryTime).to.equal(2 ** 40 - 1);
  });

  for (const type of [2, 3, 5]) {
    it(`is ignored for type ${type}`, async () => {
      const { core } = await hub();
      await expect(core.connect(alice).createChannelWithPUSH(type, IDENTITY, PRICE, 1))
        .to.emit(core, "ChannelTerms")
        .withArgs(alice, 31337, true, 0);
      expect(await core.isChannelActive(alice)).to.equal(true);
    });
  }
});

describe("setting up Core", () => {
  it("names the token and Comm", async () => {
    const { comm, core, token } = await hub();
    expect(await core.PUSH_TOKEN_ADDRESS()).to.equal(token);
    expect(await core.epnsCommunicator()).to.equal(comm);
    expect(await comm.EPNSCoreAddress()).to.equal(core);
  });

  it("refuses a token or a Comm that cannot work", async () => {
    const { comm } = await spoke();
    const core = await ethers.getContractFactory("PushCore");
    const deploy = (...contracts: unknown[]) => deployProxy("PushCore", [owner.address, admin.address, ...contracts]);
    const withDecimals = async (decimals: number) => (await ethers.deployContract("SkimmingToken", [decimals])).target;

    for (const token of [ZeroAddress, comm.target, await withDecimals(6), await answering(18, "reverts")]) {
      await expect(deploy(token, comm.target)).to.be.revertedWithCustomError(core, "InvalidToken").withArgs(token);
    }
    await expect(deploy(await withDecimals(18), stranger.address)).to.be.revertedWithCustomError(core, "InvalidComm");
  });
});
