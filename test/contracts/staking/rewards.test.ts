import { expect } from "chai";
import { alice, bob, ethers } from "../fixture.ts";
import { DAY, emptyPool, push, WEEK } from "./fixture.ts";

/** `alice` has staked 100 PUSH, and 700 PUSH begin to stream at second zero. */
async function streamingPool() {
  const pool = await emptyPool();
  await pool.staking.connect(alice).stake(push(100));
  await pool.at(0);
  await pool.reward(push(700));
  return pool;
}

describe("staking rewards", () => {
  it("streams evenly over a period, and no longer", async () => {
    const { staking, waitUntil } = await streamingPool();
    expect(await staking.PERIOD()).to.equal(WEEK);
    expect(await staking.earned(alice)).to.equal(0);
    await waitUntil(2 * DAY);
    expect(await staking.earned(alice)).to.equal(push(200));
    expect(await staking.schedule()).to.deep.equal([push(500), 5 * DAY, 0]);
    await waitUntil(50 * WEEK);
    expect(await staking.earned(alice)).to.equal(push(700));
    expect(await staking.schedule()).to.deep.equal([0, 0, 0]);
  });

  it("shares by amount and time", async () => {
    const { staking, at, waitUntil } = await streamingPool();
    await at(DAY);
    await staking.connect(bob).stake(push(300));
    await at(5 * DAY);
    await staking.connect(bob).unstake(push(300));
    await waitUntil(WEEK);
    expect(await staking.earned(alice)).to.equal(push(400));
    expect(await staking.earned(bob)).to.equal(push(300));
  });

  for (const [order, claimants] of Object.entries({ "in order": [alice, bob], "in reverse": [bob, alice] })) {
    it(`pays equal stakers equally and once, when they claim ${order}`, async () => {
      const { staking, token, reward, waitUntil } = await emptyPool();
      for (const account of [alice, bob]) await staking.connect(account).stake(push(100));
      await reward(push(700));
      await waitUntil(WEEK);

      for (const account of claimants) {
        const own = staking.connect(account);
        await own.stake(push(50));
        const claim = own.claim();
        await expect(claim).to.changeTokenBalance(ethers, token, account, push(350));
        await expect(claim).to.emit(staking, "Claimed").withArgs(account, push(350));
        await own.unstake(push(150));
        await expect(own.claim()).not.to.emit(staking, "Claimed");
      }
      expect(await token.balanceOf(staking)).to.equal(0);
    });
  }

  it("pays a stake that surrounds a payout only for its seconds", async () => {
    const { staking, reward, at } = await emptyPool();
    await staking.connect(alice).stake(1);
    await staking.connect(bob).stake(push(1e9));
    await at(0);
    await reward(push(WEEK));
    await at(1);
    await staking.connect(bob).unstake(push(1e9));
    expect(await staking.earned(bob)).to.be.closeTo(push(1), 1);
  });

  it("is not slowed by frequent tiny payouts", async () => {
    const { staking, reward, at, waitUntil } = await streamingPool();
    for (let hour = 4; hour < 168; hour += 4) {
      await at(hour * 3600);
      await reward(1n);
    }
    await waitUntil(WEEK);
    expect(await staking.earned(alice)).to.equal(push(700));
  });

  it("streams a payout in the next period, with no call to start it", async () => {
    const { staking, reward, at, waitUntil } = await streamingPool();
    await at(DAY);
    await expect(reward(push(70)))
      .to.emit(staking, "RewardsAdded")
      .withArgs(push(70));
    expect(await staking.schedule()).to.deep.equal([push(600), 6 * DAY, push(70)]);
    await waitUntil(WEEK + DAY);
    expect(await staking.earned(alice)).to.equal(push(710));
    await waitUntil(2 * WEEK);
    expect(await staking.earned(alice)).to.equal(push(770));
  });

  it("keeps what arrives while nobody stakes, and streams it to the first staker", async () => {
    const { staking, reward, at, waitUntil } = await emptyPool();
    await reward(push(700));
    await at(10 * WEEK);
    await staking.connect(alice).stake(1);
    expect(await staking.earned(alice)).to.equal(0);
    await waitUntil(10 * WEEK + DAY);
    expect(await staking.earned(alice)).to.equal(push(100));
    await waitUntil(11 * WEEK);
    expect(await staking.earned(alice)).to.equal(push(700));
  });

  it("stops the clock when the last staker leaves", async () => {
    const { staking, at, waitUntil } = await streamingPool();
    await at(3 * DAY);
    await staking.connect(alice).unstake(push(100));
    await at(10 * WEEK);
    await staking.connect(bob).stake(push(5));
    await waitUntil(10 * WEEK + 4 * DAY);
    expect(await staking.earned(alice)).to.equal(push(300));
    expect(await staking.earned(bob)).to.equal(push(400));
  });

  it("pays a single unit to a very large stake", async () => {
    const { staking, reward, waitUntil } = await emptyPool();
    await staking.connect(alice).stake(push(1e11));
    await reward(1n);
    await waitUntil(WEEK);
    expect(await staking.earned(alice)).to.equal(1);
  });

  it("hands the fractions of those who leave to those who stay", async () => {
    const { staking, token, reward, waitUntil } = await emptyPool();
    await staking.connect(alice).stake(1);
    await staking.connect(bob).stake(2);
    await reward(10n);
    await waitUntil(WEEK);
    await staking.connect(bob).unstake(2);
    await expect(staking.connect(bob).claim()).to.changeTokenBalance(ethers, token, bob, 6);
    await expect(staking.connect(alice).claim()).to.changeTokenBalance(ethers, token, alice, 3);

    await reward(5n);
    await waitUntil(3 * WEEK);
    await expect(staking.connect(alice).claim()).to.changeTokenBalance(ethers, token, alice, 6);
  });

  it("costs the same to claim after ten years as after two weeks", async () => {
    const costs = [];
    for (const wait of [2 * WEEK, 520 * WEEK]) {
      const { staking, reward, at } = await streamingPool();
      await reward(push(1));
      await at(wait);
      costs.push((await (await staking.connect(alice).claim()).wait()).gasUsed);
    }
    expect(costs[1]).to.be.at.most((costs[0] * 101n) / 100n);
  });
});
