import { MaxUint256, parseEther } from "ethers";
import { alice, bob, DAY, deployHubFor, deployProxy, ethers, networkHelpers, owner } from "../fixture.ts";

export { DAY };
export const WEEK = 7 * DAY;
export const push = (amount: number) => parseEther(String(amount));

async function deployStaking() {
  const token = await ethers.deployContract("PushToken", [owner, push(1e12)]);
  const { core } = await deployHubFor(token);
  const staking = await deployProxy("FeeStaking", [owner.address, token.target, core.target]);

  // Speaking as Core lets a test choose the rewards to the unit.
  const asCore = await ethers.getImpersonatedSigner(String(core.target));
  await networkHelpers.setBalance(asCore.address, parseEther("100"));
  for (const account of [alice, bob, asCore]) {
    await token.transfer(account, push(1e11));
    await token.connect(account).approve(staking, MaxUint256);
  }
  const start = (await networkHelpers.time.latest()) + 1000;

  return {
    token,
    core,
    staking,
    reward: (amount: bigint) => staking.connect(asCore).addRewards(amount),
    /** Dates the next transaction, in seconds from the start of the test's story. */
    at: (seconds: number) => networkHelpers.time.setNextBlockTimestamp(start + seconds),
    /** Mines a block at that time, for views to read. */
    waitUntil: (seconds: number) => networkHelpers.time.increaseTo(start + seconds),
  };
}

/** An empty FeeStaking, to which `alice`, `bob` and Core have approved their tokens. */
export const emptyPool = () => networkHelpers.loadFixture(deployStaking);
