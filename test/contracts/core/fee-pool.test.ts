import { expect } from "chai";
import { ZeroAddress } from "ethers";
import {
  admin,
  alice,
  bob,
  deployProxy,
  ethers,
  expectBooks,
  hub,
  logsOf,
  owner,
  PRICE,
  push,
  refuses,
  stranger,
} from "../fixture.ts";

describe("distributing the fee pool", () => {
  it("hands over the fees and nothing else, for anybody, even in a pause", async () => {
    const { core, token } = await hub();
    const staking = await deployProxy("FeeStaking", [owner.address, token.target, core.target]);
    await expect(core.setFeeStaking(staking)).to.emit(core, "FeeStakingChanged").withArgs(staking);
    await core.connect(alice).createIncentivizedChatRequest(bob, PRICE);
    await core.connect(admin).pauseContract();

    await expect(core.connect(stranger).distributeFees()).to.emit(core, "FeesDistributed").withArgs(staking, push(30));
    expect([await token.balanceOf(staking), await token.allowance(core, staking)]).to.deep.equal([push(30), 0]);
    await expectBooks(core, { deposits: 80, fees: 0, owed: 40 });
    expect(await logsOf(core, core.distributeFees())).to.deep.equal([]);
  });

  it("keeps the fees until a contract is named that takes them", async () => {
    const { core } = await hub();
    await refuses(core, core.distributeFees(), "InvalidFeeStaking", ZeroAddress);
    await refuses(core, core.setFeeStaking(stranger), "InvalidFeeStaking", stranger);
    await core.setFeeStaking(await ethers.deployContract("IdleStaking"));
    await refuses(core, core.distributeFees(), "InexactTransfer", push(20), 0);
    await expectBooks(core, { deposits: 80, fees: 20 });
  });
});
