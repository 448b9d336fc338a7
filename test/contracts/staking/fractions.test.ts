// Earnings are kept in 10^-36 of the token's smallest unit. These are the cases in which one such fraction shows.
import { expect } from "chai";
import { MaxUint256 } from "ethers";
import { alice, bob, deployHubFor, deployProxy, ethers, networkHelpers, owner } from "../fixture.ts";
import { emptyPool, WEEK } from "./fixture.ts";

const { time } = networkHelpers;

describe("the smallest fraction of a reward", () => {
  it("is not made up, for a staker who stays or for the next one", async () => {
    const { staking, reward } = await emptyPool();
    await staking.connect(alice).stake(3);
    const earnedAfterOneMore = async (account) => {
      await reward(1n);
      await time.increase(WEEK);
      return staking.earned(account);
    };
    expect([await earnedAfterOneMore(alice), await earnedAfterOneMore(alice)]).to.deep.equal([0, 1]);
    expect(await earnedAfterOneMore(alice)).to.equal(3);

    await earnedAfterOneMore(alice);
    await staking.connect(alice).unstake(3);
    await staking.connect(alice).claim();
    expect(await staking.connect(alice).claim.staticCall()).to.equal(0);
    await staking.connect(bob).stake(3);
    expect(await earnedAfterOneMore(bob)).to.equal(1);
  });

  it("is not made up for a stake so large that each is a whole unit", async () => {
    const token = await ethers.deployContract("PushToken", [owner, 10n ** 38n]);
    const { core } = await deployHubFor(token);
    const staking = await deployProxy("FeeStaking", [owner.address, token.target, core.target]);
    await core.setFeeStaking(staking);
    for (const spender of [core, staking]) await token.approve(spender, MaxUint256);
    await staking.stake(10n ** 36n);
    await core.createIncentivizedChatRequest(alice, await core.FEE_AMOUNT());
    await core.distributeFees();
    await time.increase(WEEK);

    expect([await staking.earned(owner), await staking.claim.staticCall()]).to.deep.equal([10n ** 19n, 10n ** 19n]);
    expect(await core.distributeFees.staticCall()).to.equal(0);
  });
});
