import { globSync, readFileSync } from "node:fs";
import { upgrades } from "@openzeppelin/hardhat-upgrades";
import { expect } from "chai";
import { id, keccak256, toBeHex } from "ethers";
import hre from "hardhat";
import { deployNtt, peerNtt } from "../../devnet/wormhole/deploy.ts";
import { answeredFunctions, deployLivedIn, readEverything } from "../released/lived-in.ts";
import { upgradeToCurrent } from "../released/proxies.ts";
import { releases } from "../released/releases.ts";
import { connection, ethers, hub, refuses, stranger } from "./fixture.ts";
import * as chains from "./requests/chains.ts";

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

const { admin, alice, bob, deliverer, owner, push, send, spoke } = chains;
const IMPLEMENTATION_SLOT = toBeHex(BigInt(id("eip1967.proxy.implementation")) - 1n, 32);
const DONE = 1n;

const PROXIES = {
  core: [chains.hub, "PushCore"],
  hubComm: [chains.hub, "PushComm"],
  staking: [chains.hub, "FeeStaking"],
  spokeComm: [spoke, "PushComm"],
} as const;

for (const release of releases) {
  describe(`an upgrade from ${release.name}`, () => {
    let old: Awaited<ReturnType<typeof deployLivedIn>>;
    let restore: () => Promise<void>;

    before(async () => {
      await chains.resetChains();
      old = await deployLivedIn(release);
      restore = await chains.snapshot();
    });
    afterEach(() => restore());
    after(chains.resetChains);

    async function upgrade(keys = Object.keys(PROXIES)) {
      const upgraded = { ...old };
      for (const key of keys) {
        const [{ ethers }, name] = PROXIES[key];
        const { proxy, implementation } = await upgradeToCurrent(ethers, old[key], name);
        const stored = await ethers.provider.getStorage(proxy, IMPLEMENTATION_SLOT);
        expect(BigInt(stored)).to.equal(BigInt(implementation.target));
        upgraded[key] = proxy;
      }
      return upgraded;
    }

    it("changes the answer of no released getter", async () => {
      // Rewards grow by the second, so both readings are made at one time.
      const time = (await chains.hub.networkHelpers.time.latest()) + 86_400;
      const read = async () => {
        await chains.hub.networkHelpers.time.increaseTo(time);
        const answers = {};
        for (const key of Object.keys(PROXIES)) answers[key] = await readEverything(old[key], old.requestIds);
        return answers;
      };
      const before = await read();
      await restore();
      await upgrade();
      expect(await read()).to.deep.equal(before);
    });

    it("leaves every released function at its address", async () => {
      const read = () => Promise.all(Object.keys(PROXIES).map((key) => answeredFunctions(old[key])));
      const before = await read();
      await upgrade();
      for (const [index, answered] of (await read()).entries()) {
        expect(before[index]).to.include("owner()");
        expect(before[index].filter((signature) => !answered.includes(signature))).to.deep.equal([]);
      }
    });

    it("lets channels, subscribers, stakers and the admin go on", async () => {
      const { core, hubComm, spokeComm, staking } = await upgrade();
      const { token, networkHelpers } = chains.hub;

      await expect(send(bob, hubComm, "sendNotification", owner, alice, "0x01")).to.emit(hubComm, "SendNotification");
      await send(bob, spokeComm, "batchUnsubscribe", [owner]);
      expect(await spokeComm.isUserSubscribed(owner, bob)).to.equal(false);
      expect(await spokeComm.isUserSubscribed(alice, bob)).to.equal(true);
      await send(admin, core, "unverifyChannel", owner);
      expect(await core.getChannelVerfication(owner)).to.equal(0);

      async function gainOf(account, contract, ...call) {
        const had = await token.balanceOf(account);
        await send(account, contract, ...call);
        return (await token.balanceOf(account)) - had;
      }
      const { poolContribution } = await core.channels(owner);
      const refund = poolContribution - (await core.MIN_POOL_CONTRIBUTION());
      expect(await gainOf(owner, core, "deactivateChannel")).to.equal(refund);
      expect(await gainOf(bob, core, "claimChatIncentives", push(5))).to.equal(push(5));

      await networkHelpers.time.increase(await staking.PERIOD());
      expect(await gainOf(bob, staking, "claim")).to.be.closeTo(old.rewards, 1n);
      expect(await gainOf(bob, staking, "unstake", push(100))).to.equal(push(100));
      const books = await Promise.all([core.CHANNEL_POOL_FUNDS(), core.PROTOCOL_POOL_FEES(), core.totalOwed()]);
      expect(await token.balanceOf(core)).to.equal(books.reduce((sum, book) => sum + book));
    });

    it("of the spoke alone refunds a payment that the old Core would owe to a contract of the spoke", async () => {
      const { core, spokeComm } = await upgrade(["spokeComm"]);
      await old.deliver(old.inFlight);
      await old.deliver(await old.request(alice, spokeComm, "createIncentivizedChatRequest", spoke.token, push(30)));
      expect([await core.owed(spoke.token), await core.creditOf(spoke.chainId, alice)]).to.deep.equal([0, push(90)]);
    });

    it("sends no credit through a manager that repeats ids, and refuses one once the spoke is named again", async () => {
      const { core } = await upgrade();
      const { hub } = chains;
      const next = await deployNtt(hub.sender, hub.deployed, { token: hub.token.target, mode: "locking" });
      await peerNtt(hub.sender, next, spoke.deployed);
      const use = (manager) => send(owner, core, "setBridge", hub.wormhole, manager);

      await use(next.nttManager.address);
      await refuses(core, send(deliverer, core, "sendCredit", spoke.chainId, alice), "TransferIdsRepeat");
      await use(hub.nttManager);
      await send(owner, core, "setPeer", ...chains.peerOf({ ...spoke, comm: old.spokeComm }));
      await refuses(core, use(next.nttManager.address), "TransferIdsRepeat");
    });

    for (const [which, keys] of Object.entries({
      "the hub alone": ["core", "hubComm", "staking"],
      "the spoke alone": ["spokeComm"],
      "both sides": Object.keys(PROXIES),
    })) {
      it(`of ${which} finishes a request in flight, pays an old credit, and carries a new request`, async () => {
        const { core, spokeComm } = await upgrade(keys);

        await old.deliver(old.inFlight);
        expect(await core.requestStatus(old.inFlight.id)).to.equal(DONE);
        await expect(send(deliverer, core, "executeVAAv1", old.executed.message.vaa)).to.revert(chains.hub.ethers);

        const had = await spoke.token.balanceOf(alice);
        const credit = await send(deliverer, core, "sendCredit", spoke.chainId, alice);
        await chains.redeem(spoke, (await chains.signedMessages(chains.hub, credit))[0].vaa);
        expect(await spoke.token.balanceOf(alice)).to.equal(had + push(60));

        // It names the request that was in flight as the one before it.
        expect(await core.isChannelActive(alice)).to.equal(true);
        await old.deliver(await old.request(alice, spokeComm, "deactivateChannel"));
        expect(await core.isChannelActive(alice)).to.equal(false);
      });
    }
  });
}
