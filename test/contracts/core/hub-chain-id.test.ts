// Hardhat's network cannot change its id, so these change the stored one. test/scripts/chain-id.test.ts does the former.
import { expect } from "chai";
import { id, keccak256, toBeHex, ZeroHash } from "ethers";
import { hub, networkHelpers, refuses } from "../fixture.ts";

const FUNDS = BigInt(keccak256(toBeHex(BigInt(id("belfry.storage.CoreFunds")) - 1n, 32))) & ~0xffn;

async function hubThatStored(chainId: number) {
  const { core } = await hub();
  await networkHelpers.setStorageAt(core.target, FUNDS + 6n, chainId);
  return core;
}

describe("the id under which Core knows the hub", () => {
  it("is the stored one, which `migrate` keeps, and neither it nor the chain's can be a spoke's", async () => {
    const core = await hubThatStored(40_000);
    await core.migrate();
    expect(await core.hubChainId()).to.equal(40_000);
    for (const chainId of [40_000, 31_337]) {
      await refuses(core, core.setPeer(5, chainId, ZeroHash, ZeroHash), "InvalidPeer", 5, chainId);
    }
  });

  it("is the implementation's in a proxy that has stored none", async () => {
    expect(await (await hubThatStored(0)).hubChainId()).to.equal(31_337);
  });
});
