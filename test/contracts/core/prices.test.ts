import { expect } from "chai";
import { admin, alice, deployHubFor, expectBooks, hub, IDENTITY, OPEN, PRICE, push, refuses } from "../fixture.ts";

describe("prices", () => {
  it("start at their defaults, on Core and on a spoke, and may be as high as a million PUSH", async () => {
    const { core, comm } = await deployHubFor((await hub()).token);
    const prices = [
      core.ADD_CHANNEL_MIN_FEES(),
      core.FEE_AMOUNT(),
      core.MIN_POOL_CONTRIBUTION(),
      core.MIN_REQUEST_FEE(),
    ];
    expect(await Promise.all(prices)).to.deep.equal([50, 10, 1, 1].map(push));
    expect(await comm.minimums()).to.deep.equal([50, 10].map(push));

    await core.connect(admin).setMinRequestFee(push(1e6));
    expect(await core.MIN_REQUEST_FEE()).to.equal(push(1e6));
  });

  it("are logged, and apply to the next channel", async () => {
    const { core, token } = await hub();
    await core.connect(admin).setMinChannelCreationFees(push(100));
    await core.connect(admin).setFeeAmount(push(30));
    await core.connect(admin).setMinPoolContribution(push(70));
    await expect(core.connect(admin).setMinRequestFee(1))
      .to.emit(core, "PricesChanged")
      .withArgs(push(100), push(30), push(70), 1);
    await core.connect(alice).createChannelWithPUSH(OPEN, IDENTITY, push(100), 0);
    await expect(core.connect(alice).deactivateChannel()).not.to.emit(token, "Transfer");
    await expectBooks(core, { deposits: 150, fees: 50 });
  });

  it("are neither zero nor above a million PUSH", async () => {
    const { core } = await hub();
    for (const setter of ["setMinChannelCreationFees", "setFeeAmount", "setMinPoolContribution", "setMinRequestFee"]) {
      for (const price of [0, push(1e6) + 1n, 2n ** 96n + PRICE]) {
        await refuses(core, core.connect(admin)[setter](price), "PriceOutOfRange", price, push(1e6));
      }
    }
  });

  it("always let a channel's price cover the fee and the part that stays", async () => {
    const core = (await hub()).core.connect(admin);
    await refuses(core, core.setMinChannelCreationFees(push(10)), "CreationPriceTooLow", push(10), push(11));
    await refuses(core, core.setFeeAmount(PRICE), "CreationPriceTooLow", PRICE, push(51));
    await refuses(core, core.setMinPoolContribution(PRICE), "CreationPriceTooLow", PRICE, push(60));
  });
});
