import { globSync, readFileSync } from "node:fs";
import { expect } from "chai";
import { Interface, ZeroAddress } from "ethers";
import { artifacts } from "hardhat";
import { ethers, hub, owner, refuses } from "./fixture.ts";

const signaturesOf = async (name: string) =>
  new Interface((await artifacts.readArtifact(name)).abi).fragments
    .filter(({ type }) => type !== "constructor")
    .map((fragment) => fragment.format("full"));

for (const [key, name, extensionName] of [
  ["core", "PushCore", "CoreExtension"],
  ["comm", "PushComm", "CommExtension"],
] as const) {
  describe(`the extension of ${name}`, () => {
    it("has no function, event or error that the ABI of the whole lacks", async () => {
      expect(await signaturesOf(name)).to.include.members(await signaturesOf(extensionName));
    });

    it("has each function that is sent to it", async () => {
      const source = readFileSync(`contracts/${name}.sol`, "utf8");
      const sent = [...source.matchAll(/function (\w+)\([^{]*inExtension/g)].map(([, method]) => method);
      const { interface: abi } = await ethers.getContractFactory(extensionName);
      expect(sent).to.include("setBridge");
      expect(sent.filter((method) => !abi.hasFunction(method))).to.deep.equal([]);
    });

    it("is the code that was compiled under its name, is owned by nobody, and is no implementation", async () => {
      const contract = (await hub())[key];
      const extension = await ethers.getContractAt(extensionName, await contract.extension());
      const built = await ethers.deployContract(extensionName);
      expect(await extension.getDeployedCode()).to.equal(await built.getDeployedCode());
      expect([await extension.owner(), await extension.pushChannelAdmin()]).to.deep.equal([ZeroAddress, ZeroAddress]);
      await refuses(
        contract,
        contract.connect(owner).upgradeToAndCall(extension, "0x"),
        "ERC1967InvalidImplementation",
      );
    });
  });
}

describe("the recorded storage layouts", () => {
  it("have every namespace, so none is in an extension alone", () => {
    const namespacesIn = (pattern: string) =>
      new Set(globSync(pattern).flatMap((path) => readFileSync(path, "utf8").match(/erc7201:belfry[\w.]+/g) ?? []));
    expect([...namespacesIn("storage-layouts/*.json")]).to.have.members([...namespacesIn("contracts/**/*.sol")]);
  });
});
