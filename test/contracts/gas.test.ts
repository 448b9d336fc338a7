import { expect } from "chai";
import hre from "hardhat";
import { CALLS } from "../../bench/gas/calls.ts";
import { freshContracts } from "../../bench/gas/chain.ts";
import { contractSizes, ROOM, SIZE_LIMIT } from "../../bench/gas/sizes.ts";

// Coverage instruments the bytecode, whose gas and size then say nothing about the real contracts.
if (!hre.globalOptions.coverage) {
  describe("budgets", () => {
    for (const { name, target, incumbent, measure } of CALLS) {
      const budget = target ?? incumbent;
      if (budget === undefined) continue;
      it(`${name}: at most ${budget} gas`, async () => {
        expect(await measure(await freshContracts())).to.be.within(21_000, budget);
      });
    }

    it(`every contract has ${ROOM} bytes to spare under EIP-170's limit`, async () => {
      const sizes = await contractSizes();
      expect(sizes.map(({ name }) => name)).to.include.members(["FeeStaking", "PushComm", "PushCore", "PushToken"]);
      expect(sizes.filter(({ bytes }) => bytes > SIZE_LIMIT - ROOM)).to.deep.equal([]);
    });
  });
}
