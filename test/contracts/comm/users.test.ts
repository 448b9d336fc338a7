import { expect } from "chai";
import { dataSlice, HDNodeWallet } from "ethers";
import { alice, channel, logsOf, owner, spoke } from "../fixture.ts";

const prefixed = HDNodeWallet.fromPhrase(`${"test ".repeat(11)}junk`).signingKey.publicKey;
const publicKey = dataSlice(prefixed, 1);

describe("public keys", () => {
  for (const [spelling, key] of Object.entries({ bare: publicKey, prefixed })) {
    it(`registers a ${spelling} key once, and activates its user`, async () => {
      const { comm } = await spoke();
      expect(await comm.getWalletFromPublicKey(key)).to.equal(owner);
      expect(await logsOf(comm, comm.broadcastUserPublicKey(key))).to.deep.equal([
        ["PublicKeyRegistered", owner.address, publicKey],
      ]);
      expect(await logsOf(comm, comm.broadcastUserPublicKey(key))).to.deep.equal([]);
      expect((await comm.users(owner)).toObject()).to.include({ userActivated: true, publicKeyRegistered: true });
      expect(await comm.usersCount()).to.equal(1);
    });
  }

  it("refuses somebody else's key", async () => {
    const { comm } = await spoke();
    await expect(comm.connect(alice).broadcastUserPublicKey(publicKey))
      .to.be.revertedWithCustomError(comm, "NotCallersPublicKey")
      .withArgs(alice, owner);
  });

  it("refuses bytes that are no uncompressed key", async () => {
    const { comm } = await spoke();
    for (const key of ["0x", dataSlice(prefixed, 0, 33), `${publicKey}00`]) {
      await expect(comm.broadcastUserPublicKey(key)).to.be.revertedWithCustomError(comm, "InvalidPublicKey");
    }
  });
});

describe("user settings", () => {
  it("stores the latest, and keeps them after an unsubscribe", async () => {
    const { comm } = await spoke();
    const asAlice = comm.connect(alice);
    await asAlice.subscribe(channel);
    await asAlice.changeUserChannelSettings(channel, 1, "1-1");
    await expect(asAlice.changeUserChannelSettings(channel, 2, "1-0+2-1-50"))
      .to.emit(comm, "UserNotifcationSettingsAdded")
      .withArgs(channel, alice, 2, "2+1-0+2-1-50");
    await asAlice.unsubscribe(channel);
    expect(await comm.userToChannelNotifs(alice, channel)).to.equal("2+1-0+2-1-50");
  });

  it("needs a subscription", async () => {
    const { comm } = await spoke();
    await expect(comm.changeUserChannelSettings(channel, 1, "1-1")).to.be.revertedWithCustomError(
      comm,
      "NotSubscribed",
    );
  });
});
