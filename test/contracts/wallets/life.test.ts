import { expect } from "chai";
import { MaxUint256 } from "ethers";
import { DAY, TIME_BOUND } from "../fixture.ts";
import { admin, alice, bob, core, fund, hub, owner, push, resetChains, send, spoke } from "../requests/chains.ts";
import { deliver, IDENTITY, request, requestChannel, requestIn, returnCredit } from "../requests/delivery.ts";
import { expectChanges, expectDone } from "../requests/fixture.ts";
import { deployErc4337Account, deploySafe } from "./accounts.ts";

const { time } = hub.networkHelpers;
const tomorrow = async () => Math.max(await time.latest(), await spoke.networkHelpers.time.latest()) + DAY;

for (const [name, deployAccount] of [
  ["a Safe", deploySafe],
  ["an ERC-4337 account", deployErc4337Account],
] as const) {
  describe(`the life of a channel that ${name} owns`, () => {
    beforeEach(resetChains);

    it("runs on the hub", async () => {
      const { address, call } = await deployAccount(hub);
      const { comm, token } = hub;
      const expiry = await tomorrow();
      await send(owner, token, "transfer", address, push(200));
      await call(token, "approve", core, MaxUint256);

      await call(core, "createChannelWithPUSH", TIME_BOUND, IDENTITY, push(50), expiry);
      expect(await core.channelTerms(address)).to.deep.equal([hub.chainId, false, expiry]);
      await call(core, "updateChannelMeta", address, IDENTITY, push(50));
      await call(core, "createChannelSettings", 1, "1-1", "News", push(50));

      await expect(call(comm, "sendNotification", address, alice, IDENTITY)).to.emit(comm, "SendNotification");
      await expect(call(comm, "addDelegate", bob))
        .to.emit(comm, "AddDelegate")
        .withArgs(address, bob);
      await expect(send(bob, comm, "sendNotification", address, alice, IDENTITY)).to.emit(comm, "SendNotification");
      await expect(call(comm, "removeDelegate", bob))
        .to.emit(comm, "RemoveDelegate")
        .withArgs(address, bob);
      await expect(send(bob, comm, "sendNotification", address, alice, IDENTITY)).to.emit(comm, "NotificationRefused");

      await deliver(requestChannel(alice));
      await send(admin, core, "verifyChannel", address);
      await expect(call(core, "verifyChannel", alice))
        .to.emit(core, "ChannelVerified")
        .withArgs(alice, address);
      await call(core, "unverifyChannel", alice);

      await call(core, "deactivateChannel");
      expect(await token.balanceOf(address)).to.equal(push(89));
      await call(core, "reactivateChannel", push(50));
      await send(owner, core, "createIncentivizedChatRequest", address, push(30));
      await call(core, "claimChatIncentives", push(20));
      await time.increaseTo(expiry);
      await call(core, "destroyTimeBoundChannel", address);

      expect(await token.balanceOf(address)).to.equal(push(100));
      await expectChanges({ "alice@spoke": -50, deposits: 40, fees: 140 });
    });

    it("runs from a spoke", async () => {
      const { address, call } = await deployAccount(spoke);
      const ask = async (...args) => deliver(requestIn(spoke, await call(spoke.comm, ...args)));
      const expiry = await tomorrow();
      await fund(spoke, address, push(200));
      await call(spoke.token, "approve", spoke.comm, MaxUint256);

      await expectDone(ask("createChannel", TIME_BOUND, IDENTITY, push(50), expiry));
      expect(await core.channelTerms(address)).to.deep.equal([spoke.chainId, false, expiry]);
      await expectDone(ask("updateChannelMeta", IDENTITY, push(50)));
      await expectDone(ask("createChannelSettings", 1, "1-1", "News", push(50)));
      await expect(call(spoke.comm, "sendNotification", address, alice, "0x")).to.emit(spoke.comm, "SendNotification");

      await expectDone(ask("deactivateChannel"), push(39));
      await expectDone(ask("reactivateChannel", push(50)));
      await expectDone(deliver(request(alice, spoke, "createIncentivizedChatRequest", address, push(30))));
      await time.increaseTo(expiry);
      await expectDone(ask("destroyTimeBoundChannel"), push(41));
      await returnCredit(spoke, address);

      expect(await spoke.token.balanceOf(address)).to.equal(push(100));
      await expectChanges({ "alice@spoke": -30, fees: 130 });
    });
  });
}
