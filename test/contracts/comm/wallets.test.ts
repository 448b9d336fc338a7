import { expect } from "chai";
import { concat, id, type Signer, Wallet } from "ethers";
import { alice, bob, ethers, owner, spoke, stranger } from "../fixture.ts";
import { type Message, message, relay, sign, submit } from "../signing.ts";

async function signAll(comm, keys: Signer[], call: Message): Promise<string> {
  return concat(await Promise.all(keys.map((key) => sign(comm, key, call))));
}

const deployWallet = () => ethers.deployContract("ThresholdWallet", [[owner, alice, bob]]);

/** An account that has given itself the code of `delegate`, by a real type 4 transaction. */
async function delegatedAccount(delegate): Promise<Wallet> {
  const account = new Wallet(id("delegated account"), ethers.provider);
  const authorization = await account.authorize({ address: delegate.target });
  await owner.sendTransaction({ type: 4, to: owner, authorizationList: [authorization], gasLimit: 100_000 });
  expect(await ethers.provider.getCode(account)).to.equal(concat(["0xef0100", delegate.target]));
  return account;
}

describe("a 2-of-3 ERC-1271 wallet", () => {
  it("signs all three calls with two owners", async () => {
    const { comm } = await spoke();
    const wallet = String((await deployWallet()).target);
    for (const [nonce, kind] of (["Subscribe", "Unsubscribe", "SendNotification"] as const).entries()) {
      const call = message(kind, wallet, { nonce, channel: wallet });
      await expect(submit(comm, call, await signAll(comm, [alice, bob], call))).to.emit(comm, kind);
    }
  });

  it("signs nothing with fewer, whether it reverts or declines", async () => {
    const { comm } = await spoke();
    const call = message("Subscribe", String((await deployWallet()).target));
    for (const keys of [[alice], [alice, alice], [alice, stranger]]) {
      await expect(submit(comm, call, await signAll(comm, keys, call))).to.be.revertedWithCustomError(
        comm,
        "InvalidSignature",
      );
    }
  });
});

describe("an EIP-7702 account", () => {
  it("signs with its key when its code does not know ERC-1271", async () => {
    const { comm } = await spoke();
    const account = await delegatedAccount(await ethers.deployContract("Forwarder"));
    const call = message("Subscribe", account.address);
    await expect(relay(comm, bob, call)).to.be.revertedWithCustomError(comm, "InvalidSignature");
    await expect(relay(comm, account, call, "v, r, s")).to.emit(comm, "Subscribe");
  });

  it("signs through its code when it does", async () => {
    const { comm } = await spoke();
    const account = await delegatedAccount(await deployWallet());
    const call = message("Subscribe", account.address);
    await expect(submit(comm, call, await signAll(comm, [owner, bob], call))).to.emit(comm, "Subscribe");
  });
});
