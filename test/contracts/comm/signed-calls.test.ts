import { expect } from "chai";
import { concat, dataSlice, MaxUint256, N, toBeHex, ZeroAddress } from "ethers";
import {
  admin,
  alice,
  bob,
  channel,
  hub,
  IDENTITY,
  logsOf,
  networkHelpers,
  otherChannel,
  spoke,
  stranger,
} from "../fixture.ts";
import { message, relay, sign, submit } from "../signing.ts";

for (const form of ["v, r, s", "bytes"] as const) {
  describe(`signed calls with ${form}`, () => {
    it("subscribe, unsubscribe and send, on one sequence of nonces", async () => {
      const { comm } = await hub();
      await comm.connect(channel).addDelegate(alice);
      for (const [nonce, kind] of (["Subscribe", "Unsubscribe", "SendNotification"] as const).entries()) {
        const rest = kind === "SendNotification" ? [IDENTITY] : [];
        const logs = await logsOf(comm, relay(comm, alice, message(kind, alice.address, { nonce }), form));
        expect(logs).to.deep.equal([[kind, channel.address, alice.address, ...rest]]);
        expect((await comm.users(alice)).subscribedCount).to.equal(kind === "Subscribe" ? 1 : 0);
      }
      expect(await comm.nonces(alice)).to.equal(3);
      expect(await comm.nonces(stranger)).to.equal(0);
    });

    for (const kind of ["Subscribe", "Unsubscribe", "SendNotification"] as const) {
      const call = message(kind, alice.address);

      it(`${kind}: reverts for another key, message or domain, and keeps the nonce`, async () => {
        const { comm } = await spoke();
        const signatures = [
          await sign(comm, bob, call),
          await sign(comm, alice, { ...call, channel: otherChannel.address }),
          await sign(comm, alice, { ...call, expiry: call.expiry + 1 }),
          await sign(comm, alice, { ...call, kind: kind === "Subscribe" ? "Unsubscribe" : "Subscribe" }),
          await sign(comm, alice, call, { chainId: 1 }),
          await sign(comm, alice, call, { verifyingContract: bob.address }),
        ];
        for (const signature of signatures) {
          await expect(submit(comm, call, signature, form))
            .to.be.revertedWithCustomError(comm, "InvalidSignature")
            .withArgs(alice);
        }
        expect(await comm.nonces(alice)).to.equal(0);
      });

      it(`${kind}: reverts for the zero address as signer`, async () => {
        const { comm } = await spoke();
        const junk = `0x${"00".repeat(64)}1b`;
        await expect(submit(comm, message(kind, ZeroAddress), junk, form)).to.be.revertedWithCustomError(
          comm,
          "InvalidSignature",
        );
      });

      it(`${kind}: reverts for a future nonce and for a replay`, async () => {
        const { comm } = await spoke();
        await expect(relay(comm, alice, { ...call, nonce: 1 }, form))
          .to.be.revertedWithCustomError(comm, "InvalidNonce")
          .withArgs(1, 0);
        await relay(comm, alice, call, form);
        await expect(relay(comm, alice, call, form))
          .to.be.revertedWithCustomError(comm, "InvalidNonce")
          .withArgs(0, 1);
      });

      it(`${kind}: holds at its expiry and not a second later`, async () => {
        const { comm } = await spoke();
        const expiry = (await networkHelpers.time.latest()) + 60;
        await networkHelpers.time.setNextBlockTimestamp(expiry);
        await relay(comm, alice, { ...call, expiry }, form);
        await expect(relay(comm, alice, { ...call, expiry, nonce: 1 }, form))
          .to.be.revertedWithCustomError(comm, "SignatureExpired")
          .withArgs(expiry);
      });
    }
  });
}

describe("signed calls", () => {
  it("spend the nonce and log nothing when there is nothing to change", async () => {
    const { comm } = await hub();
    expect(await logsOf(comm, relay(comm, alice, message("Unsubscribe", alice.address)))).to.deep.equal([]);
    await comm.connect(alice).subscribe(channel);
    expect(await logsOf(comm, relay(comm, alice, message("Subscribe", alice.address, { nonce: 1 })))).to.deep.equal([]);
    expect(await comm.nonces(alice)).to.equal(2);
    expect((await comm.users(alice)).subscribedCount).to.equal(1);
  });

  it("on the hub, cannot subscribe to an address that is no channel", async () => {
    const { comm } = await hub();
    await expect(
      relay(comm, alice, message("Subscribe", alice.address, { channel: bob.address })),
    ).to.be.revertedWithCustomError(comm, "ChannelNotActive");
  });

  it("cannot send in another's name, even to the signer", async () => {
    const { comm } = await spoke();
    expect(await logsOf(comm, relay(comm, bob, message("SendNotification", bob.address)))).to.deep.equal([
      ["NotificationRefused", channel.address, bob.address, bob.address],
    ]);
    expect(await comm.nonces(bob)).to.equal(1);
  });

  it("send as channel zero for the admin", async () => {
    const { comm } = await spoke();
    await expect(relay(comm, admin, message("SendNotification", admin.address, { channel: ZeroAddress }))).to.emit(
      comm,
      "SendNotification",
    );
  });

  it("bind a notification's recipient and identity", async () => {
    const { comm } = await spoke();
    const call = message("SendNotification", channel.address);
    const signature = await sign(comm, channel, call);
    for (const change of [{ recipient: bob.address }, { identity: "0x00" }]) {
      await expect(submit(comm, { ...call, ...change }, signature)).to.be.revertedWithCustomError(
        comm,
        "InvalidSignature",
      );
    }
  });

  it("refuse a signature of the wrong length, and the high-s twin of a good one", async () => {
    const { comm } = await spoke();
    const call = message("Subscribe", alice.address);
    const good = await sign(comm, alice, call);
    const twin = concat([
      dataSlice(good, 0, 32),
      toBeHex(N - BigInt(dataSlice(good, 32, 64)), 32),
      good.endsWith("1b") ? "0x1c" : "0x1b",
    ]);
    for (const signature of ["0x", `${good}00`, twin]) {
      await expect(submit(comm, call, signature)).to.be.revertedWithCustomError(comm, "InvalidSignature");
    }
  });

  it("publish their domain through ERC-5267", async () => {
    const { comm } = await spoke();
    expect((await comm.eip712Domain()).toArray(true)).to.deep.equal([
      "0x0d",
      "EPNS COMM V1",
      "",
      31337,
      comm.target,
      toBeHex(0, 32),
      [],
    ]);
  });
});

describe("cancelling a nonce", () => {
  it("voids it and every earlier one", async () => {
    const { comm } = await spoke();
    await expect(comm.connect(alice).cancelNonce(1)).to.emit(comm, "NonceCancelled").withArgs(alice, 1);
    const subscribe = (nonce: number) => relay(comm, alice, message("Subscribe", alice.address, { nonce }));
    await expect(subscribe(0)).to.be.revertedWithCustomError(comm, "InvalidNonce");
    await expect(subscribe(1)).to.be.revertedWithCustomError(comm, "InvalidNonce");
    await expect(subscribe(2)).to.emit(comm, "Subscribe");
  });

  it("neither goes back nor uses up all nonces", async () => {
    const { comm } = await spoke();
    await comm.cancelNonce(65535);
    for (const nonce of [65535, 2 * 65536, MaxUint256]) {
      await expect(comm.cancelNonce(nonce)).to.be.revertedWithCustomError(comm, "InvalidNonce").withArgs(nonce, 65536);
    }
  });
});
