import { expect } from "chai";
import { getAddress, getCreateAddress, parseEther, toUtf8String } from "ethers";
import {
  alice,
  channel,
  deployWallet,
  ethers,
  logsOf,
  networkHelpers,
  owner,
  refuses,
  spoke,
  stranger,
} from "../fixture.ts";

async function deploy() {
  const { comm } = await spoke();
  const alerts = await ethers.deployContract("LoanAlerts", [comm, channel]);
  await comm.connect(channel).addDelegate(alerts);
  return { comm, alerts };
}

async function notificationIn(comm, sent) {
  const [[, from, to, identity]] = await logsOf(comm, sent);
  const { notification, data } = JSON.parse(toUtf8String(identity).slice(2));
  return { from, to, ...notification, ...data };
}

describe("LoanAlerts", () => {
  it("warns one borrower, with the health factor rounded down", async () => {
    const { comm, alerts } = await deploy();
    for (const [factor, shown] of [
      ["1.059", "1.05"],
      ["0.999", "0.99"],
      ["1.099999999999999999", "1.09"],
      ["1.1", "1.10"],
      ["12", "12.00"],
    ]) {
      expect(await notificationIn(comm, alerts.warn(alice, parseEther(factor)))).to.deep.equal({
        from: channel.address,
        to: alice.address,
        type: "3",
        title: "Your loan is at risk",
        body: `Your health factor is ${shown}. Add collateral or repay to avoid liquidation.`,
      });
    }
  });

  it("announces to the whole channel", async () => {
    const { comm, alerts } = await deploy();
    expect(await notificationIn(comm, alerts.announce("Rates", 'Now "low"'))).to.deep.equal({
      from: channel.address,
      to: channel.address,
      type: "1",
      title: "Rates",
      body: 'Now "low"',
    });
  });

  it("is refused, and does not revert, when it is no delegate", async () => {
    const { comm, alerts } = await deploy();
    await comm.connect(channel).removeDelegate(alerts);
    expect(await alerts.warn.staticCall(alice, 1)).to.equal(false);
    await expect(alerts.warn(alice, 1)).to.emit(comm, "NotificationRefused").withArgs(channel, alice, alerts);
  });

  it("obeys only its keeper", async () => {
    const alerts = (await deploy()).alerts.connect(stranger);
    await expect(alerts.warn(alice, 1)).to.be.revertedWithCustomError(alerts, "CallerNotKeeper");
    await expect(alerts.announce("", "")).to.be.revertedWithCustomError(alerts, "CallerNotKeeper");
  });

  it("is kept by the contract that deployed it, and not by the sender of that transaction", async () => {
    const { comm, alerts } = await deploy();
    await refuses(alerts, (await deployWallet()).call(owner, alerts, "announce", "", ""), "CallerNotKeeper");

    // Creates a contract from its input: CALLDATACOPY, CREATE.
    const factory = `0x${"fa".repeat(20)}`;
    await networkHelpers.setCode(factory, "0x365f5f37365f5ff000");
    const { data } = await (await ethers.getContractFactory("LoanAlerts")).getDeployTransaction(comm, channel);
    await owner.sendTransaction({ to: factory, data });
    const made = await ethers.getContractAt("LoanAlerts", getCreateAddress({ from: factory, nonce: 0 }));
    expect(await made.keeper()).to.equal(getAddress(factory));
  });
});
