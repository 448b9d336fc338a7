import { expect } from "chai";
import { id, keccak256, toBeHex, ZeroAddress } from "ethers";
import { alice, bob, deployProxy, ethers, owner, stranger } from "../fixture.ts";
import { emptyPool, push } from "./fixture.ts";

describe("stakes", () => {
  it("takes a stake and returns it in parts", async () => {
    const { staking, token } = await emptyPool();
    const staked = staking.connect(alice).stake(push(100));
    await expect(staked).to.changeTokenBalances(ethers, token, [alice, staking], [-push(100), push(100)]);
    await expect(staked).to.emit(staking, "Staked").withArgs(alice, push(100));

    const unstaked = staking.connect(alice).unstake(push(30));
    await expect(unstaked).to.changeTokenBalance(ethers, token, alice, push(30));
    await expect(unstaked).to.emit(staking, "Unstaked").withArgs(alice, push(30));
    expect([await staking.stakeOf(alice), await staking.totalStaked()]).to.deep.equal([push(70), push(70)]);
  });

  it("refuses to return more than the caller's own stake", async () => {
    const { staking } = await emptyPool();
    for (const account of [alice, bob]) await staking.connect(account).stake(100);
    await expect(staking.connect(alice).unstake(101))
      .to.be.revertedWithCustomError(staking, "InsufficientStake")
      .withArgs(101, 100);
  });

  it("refuses an amount of zero", async () => {
    const { staking, reward } = await emptyPool();
    for (const call of [staking.stake, staking.unstake, reward]) {
      await expect(call(0n)).to.be.revertedWithCustomError(staking, "ZeroAmount");
    }
  });

  it("refuses a token that takes a cut", async () => {
    const { core } = await emptyPool();
    const token = await ethers.deployContract("SkimmingToken", [18]);
    const staking = await deployProxy("FeeStaking", [owner.address, token.target, core.target]);
    await token.approve(staking, 100);
    await expect(staking.stake(100)).to.be.revertedWithCustomError(staking, "InexactTransfer").withArgs(100, 99);
  });
});

describe("control of FeeStaking", () => {
  it("takes rewards only from Core", async () => {
    const { staking } = await emptyPool();
    await expect(staking.addRewards(1)).to.be.revertedWithCustomError(staking, "CallerNotCore").withArgs(owner);
  });

  it("needs a token and a Core that exist", async () => {
    const { staking, token, core } = await emptyPool();
    await expect(deployProxy("FeeStaking", [owner.address, ZeroAddress, core.target]))
      .to.be.revertedWithCustomError(staking, "InvalidToken")
      .withArgs(ZeroAddress);
    await expect(deployProxy("FeeStaking", [owner.address, token.target, stranger.address]))
      .to.be.revertedWithCustomError(staking, "InvalidCore")
      .withArgs(stranger);
  });

  it("is initialised once, and its implementation never", async () => {
    const { staking, token, core } = await emptyPool();
    for (const target of [staking, await ethers.deployContract("FeeStaking")]) {
      await expect(target.initialize(stranger, token, core)).to.be.revertedWithCustomError(
        staking,
        "InvalidInitialization",
      );
    }
  });

  it("is upgraded only by an owner who has accepted, and keeps its state", async () => {
    const { staking, token, core } = await emptyPool();
    await staking.connect(alice).stake(100);
    const next = await ethers.deployContract("FeeStaking");
    await staking.transferOwnership(bob);
    await expect(staking.connect(bob).upgradeToAndCall(next, "0x")).to.be.revertedWithCustomError(
      staking,
      "OwnableUnauthorizedAccount",
    );

    await staking.connect(bob).acceptOwnership();
    await expect(staking.connect(bob).upgradeToAndCall(next, "0x")).to.emit(staking, "Upgraded").withArgs(next);
    expect(await staking.stakeOf(alice)).to.equal(100);
    expect([await staking.token(), await staking.core()]).to.deep.equal([token.target, core.target]);
  });

  it("stores at the slot that ERC-7201 gives its namespace", async () => {
    const { staking, token } = await emptyPool();
    const slot = BigInt(keccak256(toBeHex(BigInt(id("belfry.storage.FeeStaking")) - 1n, 32))) & ~0xffn;
    expect(BigInt(await ethers.provider.getStorage(staking, slot))).to.equal(BigInt(token.target));
  });
});
