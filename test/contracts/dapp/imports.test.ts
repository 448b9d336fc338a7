import { readFileSync } from "node:fs";
import { expect } from "chai";

describe("the files that dApps import", () => {
  for (const path of ["contracts/interfaces/IPushComm.sol", "contracts/libraries/NotificationIdentity.sol"]) {
    it(`${path} imports nothing`, () => {
      expect(readFileSync(path, "utf8")).not.to.match(/^import\b/m);
    });
  }
});
