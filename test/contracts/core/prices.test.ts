import { expect } from "chai";
import { admin, alice, expectBooks, hub, IDENTITY, OPEN, PRICE, push, refuses } from "../fixture.ts";

describe("prices", () => {
  it("are logged, and apply to the next channel", async () => {
    const { core } = await hub();
    await core.connect(admin).setMinChannelCreationFees(push(100));
    await core.connect(admin).setFeeAmount(push(30));
    await core.connect(admin).setMinPoolContribution(push(70));
    await expect(core.connect(admin).setMinRequestFee(1))
      .to.emit(core, "PricesChanged")
      .withArgs(push(100), push(30), push(70), 1);
    await core.connect(alice).createChannelWithPUSH(OPEN, IDENTITY, push(100), 0);
    await core.connect(alice).deactivateChannel();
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
