import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { type Address, type Hash, parseEther, stringToHex } from "viem";
import { eventually } from "../support/wait.ts";
import { type Api, PATIENCE_MS } from "./api.ts";
import type { Call } from "./miner.ts";
import { type Events, OFF_CHAIN } from "./model.ts";
import { type Message, REMOTE_CHANNEL, type Step } from "./plan.ts";
import type { World } from "./world.ts";

type Action<Kind extends Step["kind"]> = Extract<Step, { kind: Kind }>;

const PRICE = parseEther("50");
const POSTS_AT_ONCE = 4;
const second = () => Math.floor(Date.now() / 1000);
const identityOf = (document: object) => stringToHex(`2+${JSON.stringify(document)}`);

/** The item that a plan names by its index. */
export function nth<Item>(items: readonly Item[], index: number): Item {
  return items[index] ?? assert.fail(`The plan names item ${index} of ${items.length}.`);
}

export type Actions = ReturnType<typeof actionsIn>;

/** What the users do. Only what leaves no log is noted down: the rest is read from the chains at the end. */
export function actionsIn({ api, devnet, networks, owners, readers }: World) {
  const offChain: Events = { facts: [], sent: [] };
  /** By title, in milliseconds. */
  const begunAt = new Map<string, number>();
  let order = 0;
  let marks = 0;

  const addressesOf = ({ channel, to }: Message) => ({
    channel: nth(owners, channel).address,
    to: to.map((reader) => nth(readers, reader).address),
  });

  function notification(index: number, title: string, { channel, to }: { channel: Address; to: Address[] }): Call {
    const subset = to.length > 1;
    const type = subset ? 4 : to.length === 1 ? 3 : 1;
    const identity = identityOf({ notification: { title }, data: { type }, recipients: subset ? to : undefined });
    const args = [channel, subset ? channel : (to[0] ?? channel), identity];
    return { from: channel, contract: nth(networks, index).chain.comm, name: "sendNotification", args };
  }

  return {
    offChain,
    begunAt,

    async toggle({ chain: index, pairs }: Action<"toggle">) {
      const { chain, miner } = nth(networks, index);
      const calls = pairs.map(async (pair): Promise<Call> => {
        const [channel, from] = [nth(owners, pair.channel).address, nth(readers, pair.reader).address];
        const asked = { ...chain.comm, functionName: "isUserSubscribed", args: [channel, from] } as const;
        const name = (await chain.client.readContract(asked)) ? "unsubscribe" : "subscribe";
        return { from, contract: chain.comm, name, args: [channel] };
      });
      await miner.send(await Promise.all(calls));
    },

    async choose({ changes }: Action<"choose">) {
      // The API does not say which second a change took. In one that no chain has used yet, that makes no difference.
      for (const used = second(); second() === used; ) await sleep(1000 - (Date.now() % 1000));
      for (const { reader: index, channel: owner, subscribed: on } of changes) {
        const [reader, channel] = [nth(readers, index), nth(owners, owner).address];
        offChain.facts.push({ at: second(), chain: OFF_CHAIN, order: order++, channel, account: reader.address, on });
        await api.ask((client) => client[on ? "subscribe" : "unsubscribe"](channel, { via: "off-chain" }), reader);
      }
    },

    async notify({ chain, messages }: Action<"notify">) {
      for (const { title } of messages) begunAt.set(title, Date.now());
      await nth(networks, chain).miner.send(messages.map((one) => notification(chain, one.title, addressesOf(one))));
    },

    async post({ messages }: Action<"post">) {
      await pLimit(POSTS_AT_ONCE).map(messages, async (message) => {
        const { title } = message;
        const { channel, to } = addressesOf(message);
        const body = { title, to: to.length > 1 ? to : to[0], idempotencyKey: title };
        const earliest = second();
        begunAt.set(title, Date.now());
        const { sentAt } = await api.ask((client) => client.send(channel, body), nth(owners, message.channel));
        const at = Date.parse(sentAt) / 1000;
        assert.ok(earliest <= at && at <= second(), `${title} is dated ${sentAt}, outside the time of its request.`);
        offChain.sent.push({ at, chain: OFF_CHAIN, order: order++, title, channel, to });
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

    /** Sends as an address that is no channel. A relayer that can say why it refused has read the chain this far. */
    async mark(index: number): Promise<Hash> {
      const call = notification(index, `mark${marks++}`, { channel: devnet.roles.faucet.address, to: [] });
      return nth(await nth(networks, index).miner.send([call]), 0);
    },
  };
}

export async function hasRead(api: Api, mark: Hash): Promise<void> {
  await eventually(
    async () => {
      const { notifications } = await api.ask((client) => client.transaction(mark));
      assert.ok(notifications.length, `The relayer never read ${mark}.`);
    },
    { timeoutMs: PATIENCE_MS, intervalMs: 100 },
  );
}
