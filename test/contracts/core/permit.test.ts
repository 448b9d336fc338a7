import { expect } from "chai";
import { Signature } from "ethers";
import { alice, expectBooks, hub, IDENTITY, networkHelpers, OPEN, PRICE, refuses, stranger } from "../fixture.ts";

/** A hub where `alice` has approved nothing, and her permit for the price of a channel. */
async function permitted() {
  const { core, token } = await hub();
  await token.connect(alice).approve(core, 0);
  const deadline = (await networkHelpers.time.latest()) + 60;
  const { name, version, chainId, verifyingContract } = await token.eip712Domain();
  const fields = { owner: "address", spender: "address", value: "uint256", nonce: "uint256", deadline: "uint256" };
  const { v, r, s } = Signature.from(
    await alice.signTypedData(
      { name, version, chainId, verifyingContract },
      { Permit: Object.entries(fields).map(([name, type]) => ({ name, type })) },
      { owner: alice.address, spender: core.target, value: PRICE, nonce: 0, deadline },
    ),
  );
  const create = (caller) => core.connect(caller).createChannelWithPermit(OPEN, IDENTITY, PRICE, 0, deadline, v, r, s);
  return { core, token, create, permit: [deadline, v, r, s] };
}

describe("creating a channel with a permit", () => {
  it("takes one transaction, and leaves no allowance", async () => {
    const { core, token, create } = await permitted();
    await expect(create(alice)).to.emit(core, "AddChannel").withArgs(alice, OPEN, IDENTITY);
    expect(await token.allowance(alice, core)).to.equal(0);
    await expectBooks(core, { deposits: 120, fees: 30 });
  });

  it("works when somebody submitted the permit first", async () => {
    const { core, token, create, permit } = await permitted();
    await token.connect(stranger).permit(alice, core, PRICE, ...permit);
    await create(alice);
    expect(await core.isChannelActive(alice)).to.equal(true);
  });

  it("takes nothing on another's permit, or an expired one", async () => {
    const { core, token, create } = await permitted();
    await refuses(token, create(stranger), "ERC20InsufficientAllowance", core, 0, PRICE);
    await networkHelpers.time.increase(61);
    await refuses(token, create(alice), "ERC20InsufficientAllowance", core, 0, PRICE);
  });
});
