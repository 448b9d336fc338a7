import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { type Address, parseEther, stringToHex } from "viem";
import { type Events, lifeFrom } from "./knowledge.ts";
import type { Call } from "./miner.ts";
import { OFF_CHAIN } from "./model.ts";
import { type Message, REMOTE_CHANNEL, type Step } from "./plan.ts";
import { type Mark, witnessOf } from "./witness.ts";
import type { World } from "./world.ts";

type Action<Kind extends Step["kind"]> = Step & { kind: Kind };

const PRICE = parseEther("50");
const POSTS_AT_ONCE = 4;
const second = () => Math.floor(Date.now() / 1000);
const identityOf = (document: object) => stringToHex(`2+${JSON.stringify(document)}`);

/** The item that a plan names by its index. */
export function nth<Item>(items: readonly Item[], index: number): Item {
  return items[index] ?? assert.fail(`The plan names item ${index} of ${items.length}.`);
}

/** What `look` gives for each item, in few looks. The values never fall, and `ends` are the first and the last. */
async function risingValues<Item>(
  items: Item[],
  look: (item: Item) => Promise<string>,
  ends: string[],
): Promise<string[]> {
  const [first, last] = ends;
  if (first === last) return items.map(() => first);
  if (items.length === 2) return ends;
  const half = items.length >> 1;
  const middle = await look(items[half]);
  const lower = await risingValues(items.slice(0, half + 1), look, [first, middle]);
  return [...lower.slice(0, -1), ...(await risingValues(items.slice(half), look, [middle, last]))];
}

export type Actions = ReturnType<typeof actionsIn>;

/** What the users do. Only what leaves no log is noted down: the rest is read from the chains at the end. */
export function actionsIn({ api, devnet, networks, owners, readers }: World) {
  const offChain: Events = { facts: [], sent: [] };
  const witnesses = networks.map(({ miner }) => witnessOf(api, miner.everMined));
  const marks: Mark[] = [];
  let order = 0;

  const addressed = ({ title, channel, to, topic }: Message) => ({
    title,
    topic,
    channel: nth(owners, channel).address,
    to: to.map((reader) => nth(readers, reader).address),
  });

  function notification(
    index: number,
    message: { title: string; topic?: string; channel: Address; to: Address[] },
  ): Call {
    const { title, topic, channel, to } = message;
    const subset = to.length > 1;
    const type = subset ? 4 : to.length === 1 ? 3 : 1;
    const identity = identityOf({
      notification: { title },
      data: { type, topic },
      recipients: subset ? to : undefined,
    });
    const args = [channel, subset ? channel : (to[0] ?? channel), identity];
    return { from: channel, contract: nth(networks, index).chain.comm, name: "sendNotification", args };
  }

  /** Mines the calls with a mark behind them. `seen` resolves once the relayer has shown it, or a reorg has taken it. */
  async function mark(index: number, calls: Call[] = []): Promise<Mark & { seen: Promise<void> }> {
    const { chain, miner } = nth(networks, index);
    const last = notification(index, { title: `mark${order++}`, channel: devnet.roles.faucet.address, to: [] });
    const made = { chain: chain.chainId, ...(await miner.send([...calls, last])) };
    marks.push(made);
    const seen = nth(witnesses, index)(made);
    // The round's last mark fails too, and that is reported.
    seen.catch(() => {});
    return { ...made, seen };
  }

  function draftOf(message: Message) {
    const { title, topic, to } = addressed(message);
    return { title, topic, idempotencyKey: title, ...(to.length > 0 && { to: to.length > 1 ? to : to[0] }) };
  }

  /** Notes messages that went through the API. `send` gives the time that the relayer has put on each. */
  async function noteSent(messages: Message[], send: () => Promise<string[]>): Promise<void> {
    const [earliest, begunAt] = [second(), performance.now()];
    const times = await send();
    const life = lifeFrom(begunAt, { seenAt: performance.now() });
    for (const [index, message] of messages.entries()) {
      const at = Date.parse(nth(times, index)) / 1000;
      assert.ok(earliest <= at && at <= second(), `${message.title} is dated ${at}, outside the time of its request.`);
      offChain.sent.push({ ...addressed(message), at, chain: OFF_CHAIN, order: order++, life });
    }
  }

  return {
    offChain,
    marks,
    mark,

    async toggle({ chain: index, pairs }: Action<"toggle">) {
      const { chain } = nth(networks, index);
      const calls = pairs.map(async (pair): Promise<Call> => {
        const [channel, from] = [nth(owners, pair.channel).address, nth(readers, pair.reader).address];
        const asked = { ...chain.comm, functionName: "isUserSubscribed", args: [channel, from] } as const;
        const name = (await chain.client.readContract(asked)) ? "unsubscribe" : "subscribe";
        return { from, contract: chain.comm, name, args: [channel] };
      });
      await mark(index, await Promise.all(calls));
    },

    async choose({ changes }: Action<"choose">) {
      // In a second that a chain has used, the relayer would move the change to the next.
      for (const used = second(); second() === used; ) await sleep(1000 - (Date.now() % 1000));
      for (const { reader: index, channel: owner, subscribed: on } of changes) {
        const [reader, channel] = [nth(readers, index), nth(owners, owner).address];
        const [at, begunAt] = [second(), performance.now()];
        await api.ask((client) => client[on ? "subscribe" : "unsubscribe"](channel, { via: "off-chain" }), reader);
        const timing = { at, lastSecond: second(), life: lifeFrom(begunAt, { seenAt: performance.now() }) };
        offChain.facts.push({ ...timing, chain: OFF_CHAIN, order: order++, channel, account: reader.address, on });
      }
    },

    async notify({ chain, messages }: Action<"notify">) {
      await mark(
        chain,
        messages.map((message) => notification(chain, addressed(message))),
      );
    },

    async post({ messages }: { messages: Message[] }) {
      await pLimit(POSTS_AT_ONCE).map(messages, (message) => {
        const owner = nth(owners, message.channel);
        const send = () => api.ask((client) => client.send(owner.address, draftOf(message)), owner);
        return noteSent([message], async () => [(await send()).sentAt]);
      });
    },

    batch({ messages }: { messages: Message[] }) {
      const owner = nth(owners, nth(messages, 0).channel);
      const timeOf = async ({ id }) => (await api.ask((client) => client.report(owner.address, id), owner)).sentAt;
      return noteSent(messages, async () => {
        const notifications = await api.ask((client) => client.sendBatch(owner.address, messages.map(draftOf)), owner);
        assert.deepEqual(
          notifications.filter(({ status }) => status !== "accepted"),
          [],
        );
        const times = await Promise.all([notifications[0], notifications.at(-1)].map(timeOf));
        return risingValues(notifications, timeOf, times);
      });
    },

    async request({ chain: index, request }: Action<"request">) {
      const { chain, miner } = nth(networks, index);
      const profile = identityOf({ name: `Remote ${order++}` });
      const { amount, ...call } = {
        create: { name: "createChannel", args: [2, profile, PRICE, 0n], amount: PRICE },
        update: { name: "updateChannelMeta", args: [profile, PRICE], amount: PRICE },
        reactivate: { name: "reactivateChannel", args: [PRICE], amount: PRICE },
        deactivate: { name: "deactivateChannel", args: [], amount: 0n },
      }[request];
      const value = await chain.client.readContract({ ...chain.comm, functionName: "quoteRequest", args: [amount] });
      await miner.send([{ ...call, from: owners[REMOTE_CHANNEL].address, contract: chain.comm, value, gas: 900_000 }]);
    },
  };
}
