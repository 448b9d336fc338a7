import { hash } from "node:crypto";

export const CHAINS = 3;
export const READERS = 8;
/** Readers from this one on never use the API to subscribe, so the chains alone decide their inboxes. */
export const FIRST_ON_CHAIN_READER = 4;
/** The channels before it are always active. Cross-chain requests create, stop and restart this one. */
export const REMOTE_CHANNEL = 2;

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
] as const;
export type FaultKind = (typeof FAULTS)[number];
const NEED_POSTGRES: FaultKind[] = ["pause", "database-restart"];

export interface Settings {
  seed: number;
  store: "embedded" | "postgres";
  rounds: number;
  /** The mean number of notifications in one step. */
  burst: number;
  /** Kills in every round, besides the faults that are dealt to it. */
  kills: number;
  faults: readonly FaultKind[];
}

/** A broadcast names nobody. Titles are unique, and are how the model knows a notification. */
export interface Message {
  title: string;
  channel: number;
  to: number[];
}

export type Step =
  | { kind: "toggle"; chain: number; pairs: { reader: number; channel: number }[] }
  | { kind: "choose"; changes: { reader: number; channel: number; subscribed: boolean }[] }
  | { kind: "notify"; chain: number; messages: Message[] }
  | { kind: "post"; messages: Message[] }
  | { kind: "request"; chain: number; request: "create" | "update" | "deactivate" | "reactivate" }
  | { kind: "kill"; target: "api" | "leader" | "delivery"; afterMs: number }
  | { kind: "pause" }
  | { kind: "database-restart"; afterMs: number }
  | { kind: "rpc-errors" | "rpc-outage" | "rpc-stale"; chain: number }
  | { kind: "push-errors" }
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
export function planOf({ seed, store, rounds, burst, kills, faults }: Settings): Step[][] {
  const { below, pick, shuffle } = diceOf(seed);
  const readers = times(READERS, (reader) => reader);
  const pairs = readers.flatMap((reader) => times(REMOTE_CHANNEL + 1, (channel) => ({ reader, channel })));
  let titles = 0;

  const messages = (channels: number): Message[] =>
    times(1 + below(2 * burst - 1), () => ({
      title: `n${titles++}`,
      channel: below(channels),
      to: shuffle(readers).slice(0, pick([0, 1, 1, 2 + below(3)])),
    }));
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
  const notify = (chain = below(CHAINS)): Step => ({ kind: "notify", chain, messages: messages(REMOTE_CHANNEL + 1) });
  const post = (): Step => ({ kind: "post", messages: messages(REMOTE_CHANNEL) });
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
        const steps = shuffle([toggle(chain), notify(chain), pick([notify, post, request])()]);
        const reinclude = kind === "reorg" ? "none" : pick(["some", "all"] as const);
        return { kind: "fork", chain, steps, meanwhile: [toggle()], reinclude };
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
    ...times(CHAINS, (chain) => toggle(chain, pairs.length / 3)),
  ];
  const rest = times(rounds, (round) => {
    const dealt = [...deck.slice(round * perRound, (round + 1) * perRound), ...times(kills, () => "kill" as const)];
    const actions = [toggle(), toggle(), choose(), notify(), post(), request()];
    // Ending on a send gives the last fault something to act on.
    return [...shuffle([...dealt.map(fault), ...actions]), notify()];
  });
  return [opening, ...rest];
}

/** The steps with those inside forks, in order. */
export function flatten(steps: Step[]): Step[] {
  return steps.flatMap((step) => (step.kind === "fork" ? [step, ...step.steps, ...step.meanwhile] : [step]));
}
