import { globSync, readFileSync } from "node:fs";
import { upgrades } from "@openzeppelin/hardhat-upgrades";
import { expect } from "chai";
import { id, keccak256, toBeHex } from "ethers";
import hre from "hardhat";
import { admin, channel, connection, ethers, hub, PRICE, stranger } from "./fixture.ts";

describe("upgrades", () => {
  for (const [key, name] of [
    ["comm", "PushComm"],
    ["core", "PushCore"],
  ] as const) {
    it(`${name} passes OpenZeppelin's checks for a UUPS implementation`, async () => {
      const plugin = await upgrades(hre, connection);
      await expect(plugin.validateImplementation(await ethers.getContractFactory(name), { kind: "uups" })).to.be
        .fulfilled;
    });

    it(`${name} cannot be initialised twice, or outside a proxy`, async () => {
      const contracts = await hub();
      const rest = key === "comm" ? ["Testnet"] : [contracts.token, contracts.comm];
      for (const contract of [contracts[key], await ethers.deployContract(name)]) {
        await expect(contract.initialize(stranger, stranger, ...rest)).to.be.revertedWithCustomError(
          contract,
          "InvalidInitialization",
        );
      }
    });

    it(`${name} keeps its state when the owner upgrades it`, async () => {
      const contracts = await hub();
      const next = await ethers.deployContract(name);
      await expect(contracts[key].upgradeToAndCall(next, "0x")).to.emit(contracts[key], "Upgraded").withArgs(next);
      expect(await contracts[key].pushChannelAdmin()).to.equal(admin);
      expect(await contracts.comm.isUserSubscribed(channel, channel)).to.equal(true);
      expect(await contracts.core.CHANNEL_POOL_FUNDS()).to.equal(2n * (PRICE - (await contracts.core.FEE_AMOUNT())));
    });
  }

  it("every storage namespace is unique, and sits at the slot that ERC-7201 gives it", () => {
    const declared = globSync("contracts/**/*.sol").flatMap((path) => [
      ...readFileSync(path, "utf8").matchAll(/erc7201:(\S+).*?_SLOT =\s+(0x\w+)/gs),
    ]);
    expect(declared.length).to.be.above(0);
    expect(new Set(declared.map(([, namespace]) => namespace)).size).to.equal(declared.length);
    for (const [, namespace, slot] of declared) {
      expect(BigInt(slot), namespace).to.equal(BigInt(keccak256(toBeHex(BigInt(id(namespace)) - 1n, 32))) & ~0xffn);
    }
  });
});
