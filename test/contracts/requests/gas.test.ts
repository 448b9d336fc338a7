import { expect } from "chai";
import { alice, core, deliverer, hub, push, redeem, resetChains, snapshot, spoke } from "./chains.ts";
import { deliver, execute, OPEN, type Request, request, requestChannel } from "./delivery.ts";
import { CREATED, DONE, expectChanges, FAILED, UNKNOWN } from "./fixture.ts";

const STEPS = 120n;
const LARGEST_SETTINGS = "x".repeat(8192 - 5 * 32);

const estimate = ({ message }: Request) =>
  hub.ethers.provider.estimateGas({
    from: deliverer,
    to: core,
    data: core.interface.encodeFunctionData("executeVAAv1", [message.vaa]),
  });

async function afterChannel(method: string, ...args: unknown[]) {
  await deliver(requestChannel(alice));
  return request(alice, spoke, method, ...args);
}

describe("a deliverer's gas", () => {
  beforeEach(resetChains);

  for (const { name, make, status, changes } of [
    { name: "a new channel", make: () => requestChannel(alice), status: DONE, changes: CREATED },
    {
      name: "the largest identity",
      make: () => request(alice, spoke, "createChannel", OPEN, new Uint8Array(8192 - 4 * 32), push(50), 0),
      status: DONE,
      changes: CREATED,
    },
    {
      // Here the 1/64 that a call keeps back would be enough to record a failure.
      name: "the largest settings",
      make: () => afterChannel("createChannelSettings", 1, LARGEST_SETTINGS, "", push(50)),
      status: DONE,
      changes: { "alice@spoke": -100, deposits: 40, fees: 60 },
    },
    {
      name: "a request that breaks a rule",
      make: () => afterChannel("reactivateChannel", push(50)),
      status: FAILED,
      changes: { ...CREATED, "alice@spoke": -100, "credit:alice@spoke": 50, owed: 50 },
    },
  ]) {
    it(`cannot change how ${name} ends, and the node's estimate is enough`, async () => {
      const pending = await make();
      await redeem(hub, pending.transfer);
      const enough = await estimate(pending);
      const restore = await snapshot();

      const seen = new Set<bigint>();
      for (let step = STEPS / 6n; step <= STEPS + 10n; step++) {
        // Whether the transaction reverts or is refused outright, the status says what it did.
        await Promise.allSettled([execute(pending, { gasLimit: (enough * step) / STEPS })]);
        const reached = await core.requestStatus(pending.id);
        seen.add(reached);
        if (reached !== UNKNOWN) await restore();
      }
      expect([...seen]).to.deep.equal([UNKNOWN, status]);

      await execute(pending, { gasLimit: enough });
      expect(await core.requestStatus(pending.id)).to.equal(status);
      await expectChanges(changes);
    });
  }

  it("is named as the cause when the rule itself runs out", async () => {
    const pending = await afterChannel("createChannelSettings", 1, LARGEST_SETTINGS, "", push(50));
    await redeem(hub, pending.transfer);
    await expect(execute(pending, { gasLimit: 5_000_000 })).to.be.revertedWithCustomError(core, "NotEnoughGas");
  });
});
