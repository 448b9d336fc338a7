import { expect } from "chai";
import { ZeroAddress } from "ethers";
import {
  admin,
  alice,
  answering,
  bob,
  channel,
  deployProxy,
  deployWallet,
  ethers,
  hub,
  owner,
  refuses,
  spoke,
  stranger,
} from "./fixture.ts";

for (const name of ["comm", "core"] as const) {
  describe(`the roles of ${name}`, () => {
    /** The contract, with `bob` as governance so that every role has its own holder. */
    async function load() {
      const contract = (await hub())[name];
      await contract.connect(admin).setGovernanceAddress(bob);
      return contract;
    }

    it("start with governance in the admin's hands", async () => {
      const contract = (await hub())[name];
      expect([await contract.owner(), await contract.pushChannelAdmin(), await contract.governance()]).to.deep.equal([
        owner.address,
        admin.address,
        admin.address,
      ]);
    });

    it("let the admin name governance and its own successor", async () => {
      const contract = await load();
      await expect(contract.connect(admin).setGovernanceAddress(channel))
        .to.emit(contract, "GovernanceChanged")
        .withArgs(bob, channel);
      await expect(contract.connect(admin).transferPushChannelAdminControl(alice))
        .to.emit(contract, "PushChannelAdminChanged")
        .withArgs(admin, alice);
      expect([await contract.pushChannelAdmin(), await contract.governance()]).to.deep.equal([
        alice.address,
        channel.address,
      ]);
      await expect(contract.connect(admin).setGovernanceAddress(admin)).to.be.revertedWithCustomError(
        contract,
        "CallerNotAdmin",
      );
    });

    it("let the owner replace both", async () => {
      const contract = (await load()).connect(owner);
      await refuses(contract, contract.transferPushChannelAdminControl(admin), "AlreadyAdmin", admin);
      await contract.transferPushChannelAdminControl(owner);
      await contract.transferPushChannelAdminControl(alice);
      await contract.setGovernanceAddress(channel);
      expect([await contract.pushChannelAdmin(), await contract.governance()]).to.deep.equal([
        alice.address,
        channel.address,
      ]);
    });

    it("refuse the zero address, and the admin as its own successor", async () => {
      const contract = (await load()).connect(admin);
      await expect(contract.setGovernanceAddress(ZeroAddress)).to.be.revertedWithCustomError(contract, "ZeroAddress");
      await expect(contract.transferPushChannelAdminControl(ZeroAddress)).to.be.revertedWithCustomError(
        contract,
        "ZeroAddress",
      );
      await expect(contract.transferPushChannelAdminControl(admin)).to.be.revertedWithCustomError(
        contract,
        "AlreadyAdmin",
      );
    });

    it("move ownership only when the new owner accepts", async () => {
      const contract = await load();
      await contract.transferOwnership(alice);
      expect(await contract.owner()).to.equal(owner);
      await contract.connect(alice).acceptOwnership();
      expect(await contract.owner()).to.equal(alice);
    });

    const restricted = [
      { method: "setGovernanceAddress", args: [alice], holder: admin, also: owner, error: "CallerNotAdmin" },
      { method: "transferPushChannelAdminControl", args: [alice], holder: admin, also: owner, error: "CallerNotAdmin" },
      { method: "upgradeToAndCall", args: [alice, "0x"], holder: owner, error: "OwnableUnauthorizedAccount" },
      { method: "transferOwnership", args: [alice], holder: owner, error: "OwnableUnauthorizedAccount" },
      { method: "renounceOwnership", args: [], holder: owner, error: "OwnableUnauthorizedAccount" },
      { method: "acceptOwnership", args: [], error: "OwnableUnauthorizedAccount" },
    ];
    if (name === "comm") {
      restricted.push(
        { method: "setEPNSCoreAddress", args: [alice], holder: admin, error: "CallerNotAdmin" },
        { method: "subscribeViaCore", args: [channel, alice], error: "CallerNotCore" },
        { method: "unSubscribeViaCore", args: [channel, channel], error: "CallerNotCore" },
      );
    } else {
      restricted.push(
        { method: "setFeeStaking", args: [alice], holder: owner, error: "OwnableUnauthorizedAccount" },
        { method: "pauseContract", args: [], holder: admin, error: "CallerNotAdmin" },
        { method: "unPauseContract", args: [], holder: admin, error: "CallerNotAdmin" },
        { method: "migrate", args: [], holder: owner, error: "OwnableUnauthorizedAccount" },
        { method: "unblockChannel", args: [channel], holder: bob, error: "CallerNotGovernance" },
        { method: "releaseChannel", args: [channel, 0], holder: bob, error: "CallerNotGovernance" },
        { method: "blockChannel", args: [channel], holder: bob, error: "CallerNotGovernance" },
      );
      for (const method of [
        "setMinChannelCreationFees",
        "setFeeAmount",
        "setMinPoolContribution",
        "setMinRequestFee",
      ]) {
        restricted.push({ method, args: [1], holder: bob, error: "CallerNotGovernance" });
      }
    }
    for (const { method, args, holder, also, error } of restricted) {
      it(`keep ${method} from every wrong caller, and from a contract that its holder calls`, async () => {
        const contract = await load();
        for (const caller of [owner, admin, bob, channel, stranger]) {
          if (caller !== holder && caller !== also) {
            await refuses(contract, contract.connect(caller)[method](...args), error, caller);
          }
        }
        const lure = await deployWallet();
        for (const origin of [holder, also].filter(Boolean)) {
          await refuses(contract, lure.call(origin, contract, method, ...args), error, lure.address);
        }
      });
    }
  });
}

describe("renouncing ownership", () => {
  for (const [name, deploy] of Object.entries({
    PushComm: async () => (await hub()).comm,
    PushCore: async () => (await hub()).core,
    SpokeToken: () => ethers.deployContract("SpokeToken", [owner]),
    async FeeStaking() {
      const { token, core } = await hub();
      return deployProxy("FeeStaking", [owner.address, token.target, core.target]);
    },
  })) {
    it(`of ${name} takes two deliberate calls by the owner`, async () => {
      const contract = await deploy();
      await refuses(contract, contract.renounceOwnership(), "RenunciationNotProposed");
      await contract.transferOwnership(alice);
      await refuses(contract, contract.renounceOwnership(), "RenunciationNotProposed");

      await contract.transferOwnership(contract);
      await refuses(contract, contract.connect(alice).renounceOwnership(), "OwnableUnauthorizedAccount", alice);
      await contract.renounceOwnership();
      expect([await contract.owner(), await contract.pendingOwner()]).to.deep.equal([ZeroAddress, ZeroAddress]);
    });
  }
});

describe("naming Core", () => {
  it("is logged", async () => {
    const { comm, core } = await hub();
    await expect(comm.connect(admin).setEPNSCoreAddress(core)).to.emit(comm, "CoreChanged").withArgs(core);
  });

  it("refuses an address that would stop all subscriptions", async () => {
    const { comm } = await spoke();
    for (const address of [ZeroAddress, stranger.address, comm.target]) {
      await expect(comm.connect(admin).setEPNSCoreAddress(address))
        .to.be.revertedWithCustomError(comm, "InvalidCore")
        .withArgs(address);
    }
    for (const answer of [
      [0, "returns"],
      [1, "reverts"],
    ]) {
      await refuses(comm, comm.connect(admin).setEPNSCoreAddress(await answering(...answer)), "InvalidCore");
    }
    expect(await comm.EPNSCoreAddress()).to.equal(ZeroAddress);
  });
});
