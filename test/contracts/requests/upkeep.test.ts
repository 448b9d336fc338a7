// What the owner of an NTT deployment does over the years.
import { expect } from "chai";
import { Contract, MaxUint256, zeroPadValue } from "ethers";
import { addTransceiver, deployNtt, peerNtt, setMessageFee } from "../../../devnet/wormhole/deploy.ts";
import { refuses } from "../fixture.ts";
import {
  addressOf,
  alice,
  bob,
  bridgeOf,
  type Chain,
  core,
  deliverer,
  hub,
  owner,
  push,
  redeem,
  resetChains,
  send,
  signedMessages,
  spoke,
  universal,
} from "./chains.ts";
import { deliver, execute, IDENTITY, OPEN, request, requestChannel, returnCredit } from "./delivery.ts";
import { expectChanges, expectDone } from "./fixture.ts";

const UNIT = 10n ** 10n;

/** The same chain, seen through other NTT contracts. */
function through(chain: Chain, deployed: Chain["deployed"]): Chain {
  const attach = ({ address, abi }) => new Contract(address, abi, chain.ethers.provider);
  return { ...chain, deployed, nttManager: attach(deployed.nttManager), transceiver: attach(deployed.transceiver) };
}

const withTransceiver = async (chain: Chain) => through(chain, await addTransceiver(chain.sender, chain.deployed));

async function withManager(chain: Chain): Promise<Chain> {
  const options = { token: addressOf(chain.token), mode: chain === hub ? "locking" : "burning" } as const;
  return through(chain, await deployNtt(chain.sender, chain.deployed, options));
}

async function join(one: Chain, other: Chain): Promise<void> {
  await peerNtt(one.sender, one.deployed, other.deployed);
  await peerNtt(other.sender, other.deployed, one.deployed);
}

const useOnSpoke = (next: Chain) => send(owner, spoke.comm, "setBridge", ...Object.values(bridgeOf(next)));
const useOnHub = (next: Chain) => send(owner, core, "setBridge", hub.wormhole, next.nttManager);

/** Sends a channel's price from the spoke, and its refund back, over these contracts. */
async function roundTrip(onHub: Chain, onSpoke: Chain, fee = 0n): Promise<void> {
  const created = await request(bob, spoke, "createChannel", OPEN, IDENTITY, push(50), 0, { value: 2n * fee });
  await redeem(onHub, created.transfer);
  await expectDone(execute(created));
  await deliver(request(bob, spoke, "deactivateChannel", { value: fee }));
  const sent = await send(deliverer, core, "sendCredit", spoke.chainId, bob, { value: fee });
  await redeem(onSpoke, (await signedMessages(hub, sent))[0]?.vaa);
  expect(await spoke.token.balanceOf(bob)).to.equal(push(10_000 - 11));
}

describe("replacing NTT's first transceiver", () => {
  beforeEach(resetChains);

  it("changes nothing for requests and refunds, and costs a fee for each one that is enabled", async () => {
    const [newHub, newSpoke] = [await withTransceiver(hub), await withTransceiver(spoke)];
    await join(newHub, newSpoke);
    const quotes = async () => [await spoke.comm.quoteRequest(push(50)), await core.quoteCredit(spoke.chainId)];
    for (const chain of [hub, spoke]) await setMessageFee(chain.sender, chain.deployed, 100n);
    expect(await quotes()).to.deep.equal([300, 200]);

    for (const chain of [hub, spoke]) await send(owner, chain.nttManager, "removeTransceiver", chain.transceiver);
    expect(await quotes()).to.deep.equal([200, 100]);
    await roundTrip(newHub, newSpoke, 100n);
    await expectChanges({ "bob@spoke": -11, deposits: 1, fees: 10 });
  });
});

describe("replacing an NTT manager", () => {
  beforeEach(resetChains);

  it("is refused on a spoke until its ids have passed those that the hub's manager has seen", async () => {
    await deliver(requestChannel(alice));
    const [newHub, newSpoke] = [await withTransceiver(hub), await withManager(spoke)];
    await join(newHub, newSpoke);
    await send(owner, spoke.token, "setMinter", newSpoke.nttManager);
    await refuses(spoke.comm, useOnSpoke(newSpoke), "TransferIdsRepeat", spoke.nttManager, 1, 0);

    await send(alice, spoke.token, "approve", newSpoke.nttManager, MaxUint256);
    const transfer = [UNIT, hub.wormholeChainId, zeroPadValue(alice, 32)];
    await send(alice, newSpoke.nttManager, "transfer(uint256,uint16,bytes32)", ...transfer);
    await useOnSpoke(newSpoke);
    await send(owner, hub.nttManager, "removeTransceiver", hub.transceiver);
    await roundTrip(newHub, newSpoke);

    await refuses(spoke.comm, useOnSpoke(spoke), "TransferIdsRepeat", newSpoke.nttManager, 2, 1);
  });

  it("is free on a spoke whose manager has sent nothing", async () => {
    const newSpoke = await withManager(spoke);
    await peerNtt(spoke.sender, newSpoke.deployed, hub.deployed);
    await expect(useOnSpoke(newSpoke)).to.emit(spoke.comm, "BridgeChanged");
  });

  it("is free for another token, which a digest names", async () => {
    await requestChannel(alice);
    const newSpoke = await withManager({ ...spoke, token: await spoke.ethers.deployContract("SpokeToken", [owner]) });
    await peerNtt(spoke.sender, newSpoke.deployed, hub.deployed);
    await expect(useOnSpoke(newSpoke)).to.emit(spoke.comm, "BridgeChanged");
  });

  it("is refused on the hub, whose refunds would repeat", async () => {
    const newHub = await withManager(hub);
    await peerNtt(hub.sender, newHub.deployed, spoke.deployed);
    const sent = await hub.nttManager.nextMessageSequence();
    await refuses(core, useOnHub(newHub), "TransferIdsRepeat", hub.nttManager, sent, 0);
  });

  it("is judged for each spoke that Core has been given, where both managers have a peer", async () => {
    const newHub = await withManager(hub);
    await send(owner, core, "setPeer", 5, 7, universal(spoke.comm), universal(spoke.token));
    await useOnHub(newHub);
    await useOnHub(hub);

    for (const { nttManager } of [hub, newHub]) await send(owner, nttManager, "setPeer", 5, universal(core), 18, 0);
    await refuses(core, useOnHub(newHub), "TransferIdsRepeat");
  });

  it("is refused on both chains after the old manager was pointed away from the peer that it had sent to", async () => {
    await deliver(requestChannel(alice));
    await deliver(request(alice, spoke, "deactivateChannel"));
    await returnCredit(spoke, alice);

    for (const [chain, other, contract, use] of [
      [spoke, hub, spoke.comm, useOnSpoke],
      [hub, spoke, core, useOnHub],
    ] as const) {
      await send(owner, chain.nttManager, "setPeer", other.wormholeChainId, zeroPadValue(bob, 32), 18, 0);
      const next = await withManager(chain);
      await peerNtt(chain.sender, next.deployed, other.deployed);
      const sent = await chain.nttManager.nextMessageSequence();
      await refuses(contract, use(next), "TransferIdsRepeat", chain.nttManager, sent, 0);
    }
  });

  it("works on both chains at once, and sends nothing if a manager is then pointed at the old peer", async () => {
    await deliver(requestChannel(alice));
    await deliver(request(alice, spoke, "deactivateChannel"));
    const [newHub, newSpoke] = [await withManager(hub), await withManager(spoke)];
    await join(newHub, newSpoke);
    await useOnHub(newHub);
    await useOnSpoke(newSpoke);
    await send(owner, spoke.token, "setMinter", newSpoke.nttManager);

    const point = (from: Chain, to: Chain) =>
      send(owner, from.nttManager, "setPeer", to.wormholeChainId, universal(to.nttManager), 18, push(1000));
    await point(newSpoke, hub);
    await point(newHub, spoke);
    await refuses(spoke.comm, requestChannel(bob), "TransferIdsRepeat", spoke.nttManager, 1, 0);
    await refuses(core, send(deliverer, core, "sendCredit", spoke.chainId, alice), "TransferIdsRepeat");

    await point(newSpoke, newHub);
    await point(newHub, newSpoke);
    await send(owner, hub.token, "transfer", newHub.nttManager, push(50));
    await roundTrip(newHub, newSpoke);
  });
});
