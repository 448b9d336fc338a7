import { expect } from "chai";
import * as fc from "fast-check";
import { admin, alice, bob, core, hub, otherSpoke, push, redeem, resetChains, send, spoke } from "./chains.ts";
import { execute, IDENTITY, OPEN, type Request, request, returnCredit } from "./delivery.ts";
import { balances, DONE, FAILED, headerOf, outcomeOf } from "./fixture.ts";

const SPOKES = { spoke, otherSpoke };
const ACCOUNTS = { alice, bob };
const UNIT = 10n ** 10n;
/** The reasons for which a delivery may revert: it comes too early, or a second time. */
const RETRIABLE = ["TokensNotArrived", "EarlierRequestPending", "EnforcedPause", "AlreadyExecuted"];

const CALLS = {
  createChannel: (amount: bigint) => [OPEN, IDENTITY, amount, 0],
  updateChannelMeta: (amount: bigint) => [IDENTITY, amount],
  createChannelSettings: (amount: bigint) => [1, "1-1", "News", amount],
  reactivateChannel: (amount: bigint) => [amount],
  createIncentivizedChatRequest: (amount: bigint) => [bob, amount],
  createArbitraryRequest: (amount: bigint) => [1, [3333, 3], alice, amount],
  deactivateChannel: () => [],
  destroyTimeBoundChannel: () => [],
  withdraw: (amount: bigint) => [amount / 7n],
};

const wish = fc.record({
  who: fc.constantFrom(...Object.keys(ACCOUNTS)),
  where: fc.constantFrom(...Object.keys(SPOKES)),
  method: fc.constantFrom("createChannel", "createChannel", "deactivateChannel", ...Object.keys(CALLS)),
  amount: fc.bigInt({ min: push(50) / UNIT, max: push(200) / UNIT }).map((units) => units * UNIT),
});
const step = fc.record({
  action: fc.constantFrom("redeem", "redeem", "redeem", "execute", "execute", "execute", "execute", "credit", "pause"),
  index: fc.nat(),
});

/** Runs a transaction that may revert, but only with one of `errors`. Returns it if it went through. */
async function attempt(contract, errors: string[], sending: Promise<unknown>) {
  try {
    return await sending;
  } catch (error) {
    expect(errors, error.message).to.include(contract.interface.parseError(error.data)?.name);
  }
}

const sum = (amounts: bigint[]) => amounts.reduce((total, amount) => total + amount, 0n);

/** All PUSH in the hands of accounts, of Core and of the bridge. Credits are left out, since `owed` has them. */
const supply = (all: Record<string, bigint>) =>
  sum(Object.entries(all).map(([name, amount]) => (name.startsWith("credit:") ? 0n : amount)));

describe("random requests, delivered in any order and more than once", () => {
  it("keep Core solvent and the supply constant, and each ends done or refunded", async () => {
    const statuses = new Set<bigint>();

    async function run(wishes, steps) {
      await resetChains();
      const start = await balances();
      const expected = { ...start };
      const requests: (Request & { who: string; where: string })[] = [];
      for (const { who, where, method, amount } of wishes) {
        const sent = await request(ACCOUNTS[who], SPOKES[where], method, ...CALLS[method](amount));
        requests.push({ ...sent, who, where });
        expected[`${who}@${where}`] -= headerOf(sent).amount;
      }

      const ended: string[] = [];
      const actions = {
        redeem: ({ transfer }) =>
          transfer && attempt(hub.transceiver, ["TransferAlreadyCompleted"], redeem(hub, transfer)),
        credit: ({ who, where }) => attempt(core, ["NoCreditToSend"], returnCredit(SPOKES[where], ACCOUNTS[who])),
        pause: async () => send(admin, core, (await core.paused()) ? "unPauseContract" : "pauseContract"),
        async execute(pending) {
          const executed = await attempt(core, RETRIABLE, execute(pending));
          if (!executed) return;
          const { success, credited } = await outcomeOf(executed);
          if (!success) expect(credited).to.equal(headerOf(pending).amount);
          expected[`${pending.who}@${pending.where}`] += credited;
          ended.push(pending.id);
        },
      };

      for (const { action, index } of steps) {
        await actions[action](requests[index % requests.length]);
        const books = [core.CHANNEL_POOL_FUNDS(), core.PROTOCOL_POOL_FEES(), core.totalOwed()];
        expect(await hub.token.balanceOf(core)).to.be.at.least(sum(await Promise.all(books)));
      }
      expect(supply(await balances())).to.equal(supply(start));

      if (await core.paused()) await actions.pause();
      for (const action of ["redeem", "execute", "credit"]) {
        for (const pending of requests) await actions[action](pending);
      }

      const end = await balances();
      expect(ended).to.have.members(requests.map(({ id }) => id));
      expect(end).to.include({ unbooked: 0n, inFlight: 0n });
      expect(supply(end)).to.equal(supply(start));
      for (const { id, who, where } of requests) {
        const [held, dust] = [end[`${who}@${where}`], end[`credit:${who}@${where}`]];
        expect(dust).to.be.below(UNIT);
        expect(held + dust).to.equal(expected[`${who}@${where}`]);
        statuses.add(await core.requestStatus(id));
      }
    }

    const wishes = fc.array(wish, { minLength: 6, maxLength: 12 });
    const steps = fc.array(step, { minLength: 30, maxLength: 50 });
    await fc.assert(fc.asyncProperty(wishes, steps, run), { seed: 0xbe1f, numRuns: 12, endOnFailure: true });
    expect([...statuses]).to.have.members([DONE, FAILED]);
  }).timeout(200_000);
});
