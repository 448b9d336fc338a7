import { expect } from "chai";
import { MaxUint256, Signature, ZeroAddress } from "ethers";
import { alice, bob, deployWallet, ethers, owner, refuses } from "./fixture.ts";

describe("PushToken", () => {
  it("gives its whole supply to the holder", async () => {
    const token = await ethers.deployContract("PushToken", [alice, 1000]);
    expect([await token.balanceOf(alice), await token.totalSupply()]).to.deep.equal([1000, 1000]);
    expect([await token.symbol(), await token.decimals()]).to.deep.equal(["PUSH", 18]);
  });

  it("takes a permit once", async () => {
    const token = await ethers.deployContract("PushToken", [alice, 1000]);
    const domain = { name: await token.name(), version: "1", chainId: 31337, verifyingContract: String(token.target) };
    const permit = { owner: alice.address, spender: bob.address, value: 7, nonce: 0, deadline: MaxUint256 };
    const fields = Object.entries(permit).map(([name, value]) => ({
      name,
      type: typeof value === "string" ? "address" : "uint256",
    }));
    const { v, r, s } = Signature.from(await alice.signTypedData(domain, { Permit: fields }, permit));

    await token.permit(alice, bob, 7, MaxUint256, v, r, s);
    expect(await token.allowance(alice, bob)).to.equal(7);
    await expect(token.permit(alice, bob, 7, MaxUint256, v, r, s)).to.be.revertedWithCustomError(
      token,
      "ERC2612InvalidSigner",
    );
  });
});

describe("SpokeToken", () => {
  it("is minted and burnt by its minter alone, which burns only its own", async () => {
    const token = await ethers.deployContract("SpokeToken", [owner]);
    const minter = await deployWallet();
    await expect(token.setMinter(minter.address)).to.emit(token, "MinterChanged").withArgs(minter.address);
    await minter.call(alice, token, "mint", alice, 7);
    await minter.call(alice, token, "mint", minter.address, 5);
    await minter.call(alice, token, "burn", 3);
    const held = [token.balanceOf(alice), token.balanceOf(minter.address), token.totalSupply()];
    expect(await Promise.all(held)).to.deep.equal([7, 2, 9]);

    for (const caller of [owner, alice]) {
      await refuses(token, token.connect(caller).mint(caller, 1), "CallerNotMinter", caller);
      await refuses(token, token.connect(caller).burn(1), "CallerNotMinter", caller);
    }
    await refuses(token, token.connect(alice).setMinter(alice), "OwnableUnauthorizedAccount", alice);
    await token.setMinter(ZeroAddress);
    await refuses(token, minter.call(alice, token, "burn", 1), "CallerNotMinter", minter.address);
  });
});
