import { expect } from "chai";
import type { Contract, FunctionFragment, Signer } from "ethers";
import { alice, bob, channel, hub, logsOf, networkHelpers, stranger } from "../fixture.ts";
import { type Message, message, sign } from "../signing.ts";

const SUBSCRIBE = "subscribeBySig(address,address,uint256,uint256,bytes)";
/** JUMPDEST, PUSH0, JUMP. */
const ENDLESS_LOOP = "0x5b5f56";

async function subscription(comm: Contract, key: Signer, call: Message) {
  const args = [call.channel, call.subscriber, call.nonce, call.expiry, await sign(comm, key, call)];
  return { gasLimit: 200_000, data: comm.interface.encodeFunctionData(SUBSCRIBE, args) };
}

describe("batchBySig", () => {
  it("runs the good calls, and logs the place and the reason of a bad one", async () => {
    const { comm } = await hub();
    const calls = [
      await subscription(comm, alice, message("Subscribe", alice.address)),
      await subscription(comm, alice, message("Subscribe", stranger.address)),
      await subscription(comm, bob, message("Subscribe", bob.address)),
    ];
    expect(await logsOf(comm, comm.connect(stranger).batchBySig(calls))).to.deep.equal([
      ["Subscribe", channel.address, alice.address],
      ["SignedCallFailed", 1n, comm.interface.encodeErrorResult("InvalidSignature", [stranger.address])],
      ["Subscribe", channel.address, bob.address],
    ]);
  });

  it("holds a wallet that burns gas to its limit", async () => {
    const { comm } = await hub();
    const wallet = `0x${"77".repeat(20)}`;
    await networkHelpers.setCode(wallet, ENDLESS_LOOP);
    const calls = [
      await subscription(comm, alice, message("Subscribe", wallet)),
      await subscription(comm, bob, message("Subscribe", bob.address)),
    ];
    const receipt = await (await comm.batchBySig(calls, { gasLimit: 5_000_000 })).wait();
    expect(receipt.gasUsed).to.be.below(400_000);
    expect(await comm.isUserSubscribed(channel, bob)).to.equal(true);
  });

  it("reverts rather than give a call less than its limit", async () => {
    const { comm } = await hub();
    const call = await subscription(comm, alice, message("Subscribe", alice.address));
    await expect(comm.batchBySig([call], { gasLimit: 200_000 }))
      .to.be.revertedWithCustomError(comm, "BatchOutOfGas")
      .withArgs(0);
  });

  it("reverts when no call succeeds", async () => {
    const { comm } = await hub();
    const forged = await subscription(comm, bob, message("Subscribe", alice.address));
    await expect(comm.batchBySig([forged])).to.be.revertedWithCustomError(comm, "BatchFailed");
  });

  it("reaches no other function, so nobody acts as Comm or as the caller", async () => {
    const { comm } = await hub();
    const selectors = ["0x", "0x01"];
    comm.interface.forEachFunction(({ name, inputs, selector }: FunctionFragment) => {
      if (!name.endsWith("BySig") || inputs.at(-1)?.type !== "bytes") selectors.push(selector);
    });
    for (const data of selectors) {
      await expect(comm.batchBySig.staticCall([{ gasLimit: 100_000, data }]))
        .to.be.revertedWithCustomError(comm, "NotASignedCall")
        .withArgs(0);
    }
  });

  it("takes each of the three signed calls", async () => {
    const { comm } = await hub();
    const [leave, notify] = [
      message("Unsubscribe", channel.address),
      message("SendNotification", channel.address, { nonce: 1 }),
    ];
    const calls = [
      ["unsubscribeBySig(address,address,uint256,uint256,bytes)", [channel.address, channel.address], leave],
      [
        "sendNotifBySig(address,address,address,bytes,uint256,uint256,bytes)",
        [...Array(3).fill(channel.address), notify.identity],
        notify,
      ],
    ].map(async ([method, head, call]) => ({
      gasLimit: 300_000,
      data: comm.interface.encodeFunctionData(method, [
        ...head,
        call.nonce,
        call.expiry,
        await sign(comm, channel, call),
      ]),
    }));
    const logs = await logsOf(comm, comm.batchBySig(await Promise.all(calls)));
    expect(logs.map(([name]) => name)).to.deep.equal(["Unsubscribe", "SendNotification"]);
  });

  it("spends the nonce of a repeated subscription, even to a channel that is no longer active", async () => {
    const { comm, core } = await hub();
    await core.connect(channel).deactivateChannel();
    await comm.batchBySig([await subscription(comm, channel, message("Subscribe", channel.address))]);
    expect(await comm.nonces(channel)).to.equal(1);
  });
});
