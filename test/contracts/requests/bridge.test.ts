import { expect } from "chai";
import { ZeroAddress, ZeroHash } from "ethers";
import { deployWormhole } from "../../../devnet/wormhole/deploy.ts";
import { refuses } from "../fixture.ts";
import {
  admin,
  alice,
  bridgeOf,
  core,
  hub,
  otherSpoke,
  owner,
  peerOf,
  push,
  resetChains,
  send,
  spoke,
  universal,
} from "./chains.ts";
import { deliver, execute, request, requestChannel, returnCredit } from "./delivery.ts";
import { altered, CREATED, expectChanges, expectDone } from "./fixture.ts";

const { comm } = spoke;

const setBridge = (change = {}, from = owner) =>
  send(from, comm, "setBridge", ...Object.values({ ...bridgeOf(spoke), ...change }));

const secondBridge = (token: unknown, wormholeChainId: number) =>
  deployWormhole(hub.sender, { token, wormholeChainId, mode: "locking" });

describe("connecting a spoke", () => {
  beforeEach(resetChains);

  it("is for the owner alone", async () => {
    const error = ["OwnableUnauthorizedAccount", admin] as const;
    await refuses(comm, setBridge({}, admin), ...error);
    await refuses(core, send(admin, core, "setBridge", hub.wormhole, hub.nttManager), ...error);
    await refuses(core, send(admin, core, "setPeer", ...peerOf(spoke)), ...error);
  });

  it("logs and shows each setting", async () => {
    const [ofSpoke, ofHub] = [Object.values(bridgeOf(spoke)), [hub.wormhole.target, hub.nttManager.target]];
    await expect(setBridge())
      .to.emit(comm, "BridgeChanged")
      .withArgs(...ofSpoke);
    await expect(send(owner, core, "setBridge", ...ofHub))
      .to.emit(core, "BridgeChanged")
      .withArgs(...ofHub);
    await expect(send(owner, core, "setPeer", ...peerOf(spoke)))
      .to.emit(core, "PeerChanged")
      .withArgs(...peerOf(spoke));
    expect(await comm.bridge()).to.deep.equal(ofSpoke);
    expect(await core.bridge()).to.deep.equal(ofHub);
    expect(await core.peer(spoke.wormholeChainId)).to.deep.equal(peerOf(spoke).slice(1));
  });

  it("comes before any request", async () => {
    await refuses(hub.comm, requestChannel(alice, hub), "BridgeNotSet");
    await refuses(hub.comm, hub.comm.quoteRequest(0), "BridgeNotSet");
  });

  it("refuses a way that does not lead to the hub", async () => {
    for (const change of [
      { token: alice },
      { wormhole: alice },
      { nttManager: alice },
      { executor: alice },
      { hubWormholeChainId: spoke.wormholeChainId },
      { hubWormholeChainId: otherSpoke.wormholeChainId },
      { core: ZeroAddress },
    ]) {
      await refuses(comm, setBridge(change), "InvalidBridge");
    }
    await send(owner, spoke.nttManager, "setPeer", hub.wormholeChainId, universal(hub.nttManager), 6, push(1000));
    await refuses(comm, setBridge(), "InvalidBridge");
  });

  it("refuses a manager of another chain, or of a token with other decimals", async () => {
    const coarse = await spoke.ethers.deployContract("SkimmingToken", [6]);
    for (const [token, wormholeChainId] of [
      [spoke.token.target, 5],
      [coarse.target, spoke.wormholeChainId],
    ]) {
      const { nttManager } = await deployWormhole(spoke.sender, { token, wormholeChainId, mode: "burning" });
      const manager = spoke.nttManager.attach(nttManager.address);
      await send(owner, manager, "setPeer", hub.wormholeChainId, universal(hub.nttManager), 18, 0);
      await refuses(comm, setBridge({ token, nttManager: nttManager.address }), "InvalidBridge");
    }
  });

  it("gives a new Comm its first manager", async () => {
    const fresh = await spoke.deployProxy("PushComm", [owner, admin, "New"]);
    await send(owner, fresh, "setBridge", ...Object.values(bridgeOf(spoke)));
    expect(await fresh.bridge()).to.deep.equal(Object.values(bridgeOf(spoke)));
  });

  it("refuses, on the hub, a manager of another token or chain", async () => {
    const otherToken = await hub.ethers.deployContract("PushToken", [owner, 1]);
    await refuses(core, send(owner, core, "setBridge", alice, hub.nttManager), "InvalidBridge");
    const ofOtherToken = await secondBridge(otherToken.target, hub.wormholeChainId);
    const ofOtherChain = await secondBridge(hub.token.target, 5);
    for (const manager of [alice, ofOtherToken.nttManager.address, ofOtherChain.nttManager.address]) {
      await refuses(core, send(owner, core, "setBridge", hub.wormhole, manager), "InvalidBridge");
    }
  });

  it("refuses the hub as a peer, and a second peer for a chain id until the first is shut out", async () => {
    const setPeer = (...ids: number[]) => send(owner, core, "setPeer", ...ids, universal(comm), universal(spoke.token));
    for (const ids of [
      [hub.wormholeChainId, 7],
      [5, hub.chainId],
      [0, 7],
      [5, 0],
      [5, spoke.chainId],
    ]) {
      await refuses(core, setPeer(...ids), "InvalidPeer", ...ids);
    }
    await send(owner, core, "setPeer", spoke.wormholeChainId, spoke.chainId, ZeroHash, ZeroHash);
    await expect(setPeer(5, spoke.chainId)).to.emit(core, "PeerChanged");

    // Or until its Wormhole chain has been given another chain id.
    await setPeer(5, 7);
    await expect(setPeer(6, spoke.chainId)).to.emit(core, "PeerChanged");
  });

  it("holds the requests and the credits of a spoke while it is shut out", async () => {
    await deliver(requestChannel(alice));
    await deliver(request(alice, spoke, "deactivateChannel"));
    const reactivated = await request(alice, spoke, "reactivateChannel", push(50));
    await send(owner, core, "setPeer", spoke.wormholeChainId, spoke.chainId, ZeroHash, ZeroHash);
    await refuses(core, deliver(reactivated), "UnknownEmitter", spoke.wormholeChainId, universal(comm));
    await refuses(core, execute(altered(reactivated, { envelope: { emitter: ZeroHash } })), "UnknownEmitter");
    await refuses(core, returnCredit(spoke, alice), "SpokeClosed", spoke.chainId);

    await send(owner, core, "setPeer", ...peerOf(spoke));
    await returnCredit(spoke, alice);
    await expectDone(execute(reactivated));
    await expectChanges({ "alice@spoke": -61, deposits: 41, fees: 20 });
  });

  it("counts tokens that arrive through an earlier manager", async () => {
    const created = await requestChannel(alice);
    const { nttManager } = await secondBridge(hub.token.target, hub.wormholeChainId);
    await send(owner, core, "setBridge", hub.wormhole, nttManager.address);
    await expectDone(deliver(created));
    await expectChanges(CREATED);
  });
});
