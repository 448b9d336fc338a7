import { hash } from "node:crypto";

export const CHAINS = 3;
export const READERS = 10;
/** Readers from this one on never use the API to subscribe, so the chains alone decide their inboxes. */
export const FIRST_ON_CHAIN_READER = 4;
/** Readers from this one on subscribe once and stay, so no unsubscribe can excuse a push that they miss. */
const FIRST_STEADY_READER = 8;
/** The channels before it are always active. Cross-chain requests create, stop and restart this one. */
export const REMOTE_CHANNEL = 2;
/** The most that one request to the batch route takes. */
const LARGEST_BATCH = 1000;

export const FAULTS = [
  "kill",
  "pause",
  "database-restart",
  "reorg",
  "reorg-reincluding",
  "rpc-errors",
  "rpc-outage",
  "rpc-stale",
  "push-errors",
  "superseded-retry",
  "unwanted-retry",
] as const;
export type FaultKind = (typeof FAULTS)[number];
const NEED_POSTGRES: FaultKind[] = ["pause", "database-restart"];

export interface Settings {
  seed: number;
  store: "embedded" | "postgres";
  rounds: number;
  /** The mean number of notifications in one step. */
  burst: number;
  /** Notifications in every round that go through the batch route. */
  batch: number;
  /** Kills in every round, besides the faults that are dealt to it. */
  kills: number;
  faults: readonly FaultKind[];
  /** The relayer's `clockToleranceSeconds`. */
  tolerance: number;
}

/** A broadcast names nobody. Titles are unique, and are how the model knows a notification. */
export interface Message {
  title: string;
  channel: number;
  to: number[];
  topic?: string;
  /** Its push to one device fails until the relayer has been seen to know that it should stop trying. */
  stubborn?: boolean;
}

export type Step =
  | { kind: "toggle"; chain: number; pairs: { reader: number; channel: number }[] }
  | { kind: "choose"; changes: { reader: number; channel: number; subscribed: boolean }[] }
  | { kind: "notify"; chain: number; messages: Message[] }
  | { kind: "post" | "batch"; messages: Message[] }
  | { kind: "request"; chain: number; request: "create" | "update" | "deactivate" | "reactivate" }
  | { kind: "kill"; target: "api" | "leader" | "delivery"; afterMs: number }
  | { kind: "pause" }
  | { kind: "database-restart"; afterMs: number }
  | { kind: "rpc-errors" | "rpc-outage" | "rpc-stale"; chain: number }
  | { kind: "push-errors" }
  /** Once the push of `stubborn` has been tried, the steps `next` make it wrong to try again. */
  | { kind: "overtake"; stubborn: Message; first: Step[]; next: Step[] }
  | { kind: "fork"; chain: number; steps: Step[]; meanwhile: Step[]; reinclude: "none" | "some" | "all" };

/** A number in [0, 1) that depends on nothing but the arguments. */
export function chance(...key: (string | number)[]): number {
  return hash("sha256", key.join("/"), "buffer").readUInt32BE() / 2 ** 32;
}

function diceOf(seed: number) {
  let throws = 0;
  const next = () => chance(seed, throws++);
  const below = (limit: number) => Math.floor(next() * limit);
  return {
    below,
    pick: <Item>(items: readonly Item[]) => items[below(items.length)] as Item,
    shuffle: <Item>(items: readonly Item[]) =>
      items
        .map((item) => ({ item, place: next() }))
        .sort((a, b) => a.place - b.place)
        .map(({ item }) => item),
  };
}

const times = <Item>(length: number, make: (index: number) => Item) => Array.from({ length }, (_, at) => make(at));

/** The steps of each round, as a pure function of the settings. */
export function planOf({ seed, store, rounds, burst, batch, kills, faults }: Settings): Step[][] {
  const { below, pick, shuffle } = diceOf(seed);
  const readers = times(READERS, (reader) => reader);
  const pairsOf = (some: number[]) =>
    some.flatMap((reader) => times(REMOTE_CHANNEL + 1, (channel) => ({ reader, channel })));
  const pairs = pairsOf(readers.slice(0, FIRST_STEADY_READER));
  let titles = 0;

  const message = (channel: number, to: number[], more: Partial<Message> = {}): Message => ({
    title: `n${titles++}`,
    channel,
    to,
    ...more,
  });
  const audience = () => shuffle(readers).slice(0, pick([0, 1, 1, 2 + below(3)]));
  /** With `topic`, which is that of one chain or of the API, the first message of the step has it. */
  const messages = (channels: number, topic?: string): Message[] =>
    times(1 + below(2 * burst - 1), (index) =>
      topic && index === 0 ? message(0, audience(), { topic }) : message(below(channels), audience()),
    );
  const toggle = (chain = below(CHAINS), count = 1 + below(6)): Step => ({
    kind: "toggle",
    chain,
    pairs: shuffle(pairs).slice(0, count),
  });
  const choose = (): Step => ({
    kind: "choose",
    changes: times(1 + below(3), () => ({
      reader: below(FIRST_ON_CHAIN_READER),
      channel: below(REMOTE_CHANNEL),
      subscribed: below(3) > 0,
    })),
  });
  const notify = (chain = below(CHAINS)): Step => ({
    kind: "notify",
    chain,
    messages: messages(REMOTE_CHANNEL + 1, `chain ${chain}`),
  });
  const post = (): Step => ({ kind: "post", messages: messages(REMOTE_CHANNEL, "api") });
  /** As in a market crash, nearly every notification of a batch is for one account. */
  const batches = (): Step[] =>
    times(Math.ceil(batch / LARGEST_BATCH), (index) => {
      const [channel, size] = [below(REMOTE_CHANNEL), Math.min(LARGEST_BATCH, batch - index * LARGEST_BATCH)];
      return { kind: "batch", messages: times(size, () => message(channel, below(20) ? [pick(readers)] : audience())) };
    });
  const spoke = () => 1 + below(CHAINS - 1);
  const request = (): Step => ({
    kind: "request",
    chain: spoke(),
    request: pick(["create", "update", "deactivate", "reactivate", "reactivate"]),
  });

  function fault(kind: FaultKind): Step {
    const chain = below(CHAINS);
    switch (kind) {
      case "kill":
        return { kind, target: pick(["api", "leader", "delivery"]), afterMs: below(400) };
      case "database-restart":
        return { kind, afterMs: below(400) };
      case "pause":
      case "push-errors":
        return { kind };
      case "reorg":
      case "reorg-reincluding": {
        const stubborn = message(0, [], { stubborn: true });
        const orphans: Step = { kind: "notify", chain, messages: [stubborn, ...messages(REMOTE_CHANNEL + 1)] };
        const elsewhere = () => notify((chain + 1 + below(CHAINS - 1)) % CHAINS);
        const steps = shuffle([toggle(chain), orphans, pick([elsewhere, post, request])()]);
        const reinclude = kind === "reorg" ? "none" : pick(["some", "all"] as const);
        return { kind: "fork", chain, steps, meanwhile: [toggle()], reinclude };
      }
      case "superseded-retry": {
        const [to, topic] = [[FIRST_STEADY_READER], `overtaken ${titles}`];
        const stubborn = message(0, to, { topic, stubborn: true });
        return {
          kind: "overtake",
          stubborn,
          first: [],
          next: [{ kind: "post", messages: [message(0, to, { topic })] }],
        };
      }
      case "unwanted-retry": {
        const [reader, channel] = [below(FIRST_ON_CHAIN_READER), below(REMOTE_CHANNEL)];
        const change = (subscribed: boolean): Step[] => [
          { kind: "choose", changes: [{ reader, channel, subscribed }] },
        ];
        const stubborn = message(channel, [reader], { stubborn: true });
        return { kind: "overtake", stubborn, first: change(true), next: change(false) };
      }
      default:
        return { kind, chain };
    }
  }

  // Faults are dealt from a deck, so that even a short run meets every kind.
  const kinds = faults.filter((kind) => store === "postgres" || !NEED_POSTGRES.includes(kind));
  const perRound = Math.max(Math.ceil(kinds.length / rounds), Math.min(2, kinds.length));
  const deck = times(rounds * perRound, () => shuffle(kinds)).flat();

  const opening: Step[] = [
    { kind: "request", chain: spoke(), request: "create" },
    { kind: "toggle", chain: 1, pairs: pairsOf(readers.slice(FIRST_STEADY_READER)) },
    ...times(CHAINS, (chain) => toggle(chain, pairs.length / 3)),
  ];
  const rest = times(rounds, (round) => {
    const dealt = [...deck.slice(round * perRound, (round + 1) * perRound), ...times(kills, () => "kill" as const)];
    const actions = [toggle(), toggle(), choose(), notify(), post(), request(), ...batches()];
    // Ending on a send gives the last fault something to act on.
    return [...shuffle([...dealt.map(fault), ...actions]), notify()];
  });
  return [opening, ...rest];
}

/** The steps with those inside others, in order. */
export function flatten(steps: Step[]): Step[] {
  return steps.flatMap((step): Step[] => {
    if (step.kind === "fork") return [step, ...step.steps, ...step.meanwhile];
    if (step.kind === "overtake")
      return [step, ...step.first, { kind: "post", messages: [step.stubborn] }, ...step.next];
    return [step];
  });
}

export const messagesOf = (step: Step): Message[] => ("messages" in step ? step.messages : []);
