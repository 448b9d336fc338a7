import type { Batch } from "./batch.ts";

type Ranked = Pick<Batch, "channel" | "kind" | "urgent">;

/** The lane of what is neither an alert nor urgent. Held work shares it with broadcasts, so that it keeps its turn. */
export const LAST_LANE = 3;

/** A lower lane goes first: urgent alerts, other alerts, urgent sets, and the rest. */
export function laneOf({ kind, urgent }: Ranked): number {
  return (kind === "alert" ? 0 : 2) + (urgent ? 0 : 1);
}

/** The order in which waiting batches go: by lane, channels in turn within a lane, and a channel's oldest first. */
export class Turns<Item extends Ranked> {
  readonly #lanes = Array.from({ length: LAST_LANE + 1 }, () => new Map<string, Set<Item>>());

  /** It keeps its place if it has one. */
  add(item: Item): void {
    const lane = this.#laneOf(item);
    lane.set(item.channel, (lane.get(item.channel) ?? new Set<Item>()).add(item));
  }

  delete(item: Item): void {
    const lane = this.#laneOf(item);
    const queue = lane.get(item.channel);
    if (queue?.delete(item) && queue.size === 0) lane.delete(item.channel);
  }

  /** Sends the item's channel to the back of its lane. */
  pass(item: Item): void {
    const lane = this.#laneOf(item);
    const queue = lane.get(item.channel);
    if (queue && lane.delete(item.channel)) lane.set(item.channel, queue);
  }

  /** An older batch of the same channel waits in its lane. */
  isBehindItsOwn(item: Item): boolean {
    const [first = item] = this.#laneOf(item).get(item.channel) ?? [];
    return first !== item;
  }

  /** The first in turn that passes the test, among the oldest of each lane and channel. */
  find(test: (item: Item) => boolean): Item | undefined {
    for (const lane of this.#lanes) {
      for (const [first] of lane.values()) if (first && test(first)) return first;
    }
    return undefined;
  }

  #laneOf(item: Item): Map<string, Set<Item>> {
    return this.#lanes[laneOf(item)] as Map<string, Set<Item>>;
  }
}
