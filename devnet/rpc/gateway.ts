import { setTimeout } from "node:timers/promises";
import { type Ask, type Call, connectNode, hex, noSuchMethod, numberOf, refusal, resolveBlock } from "./calls.ts";
import type { Provider } from "./profiles.ts";
import { pruned } from "./pruning.ts";
import { Sealing } from "./sealing.ts";

/** Moves every block time in a header, log, receipt or transaction, however deep it lies. */
function shiftClock(value: unknown, seconds: number): unknown {
  if (!seconds || typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => shiftClock(item, seconds));
  const entries = Object.entries(value).map(([key, field]) => {
    const isTime = key === "blockTimestamp" || (key === "timestamp" && "parentHash" in value);
    if (!isTime || field === null) return [key, shiftClock(field, seconds)];
    const shifted = Math.max(0, Number(field) + seconds);
    return [key, typeof field === "number" ? shifted : hex(shifted)];
  });
  return Object.fromEntries(entries);
}

/** Makes a local node behave as `provider` says, whichever way a call came in. */
export class Gateway {
  readonly socketUrl: string;
  /** How many calls were turned away, by the limit that they met. */
  readonly refused = { throttled: 0, range: 0 };
  readonly #node: ReturnType<typeof connectNode>;
  #provider: Provider = {};
  #sealing: Sealing | undefined;
  /** When each call of the last second was let in. */
  #admitted: number[] = [];

  constructor(upstream: string) {
    this.#node = connectNode(upstream);
    this.socketUrl = upstream.replace("http", "ws");
  }

  get provider(): Provider {
    return this.#provider;
  }

  set provider(provider: Provider) {
    this.#provider = provider;
    this.#followSealing();
  }

  #followSealing(): Sealing | undefined {
    const delayMs = this.#provider.earlyReceiptMs || undefined;
    if (delayMs !== this.#sealing?.delayMs) {
      this.#sealing?.stop();
      this.#sealing = delayMs ? new Sealing(this.#node.ask, this.socketUrl, delayMs) : undefined;
    }
    return this.#sealing;
  }

  /** Lets in all of a request's calls or none. Gives the reason if it is none. */
  throttle(count: number): string | undefined {
    const limit = this.#provider.callsPerSecond;
    if (limit === undefined) return undefined;
    const now = performance.now();
    this.#admitted = this.#admitted.filter((at) => at > now - 1000);
    if (this.#admitted.length + count > limit) {
      this.refused.throttled += count;
      return `Too many requests: this plan is limited to ${limit} calls a second`;
    }
    this.#admitted.push(...Array<number>(count).fill(now));
    return undefined;
  }

  /** The time that a message takes in one direction. */
  async travel(): Promise<void> {
    if (this.#provider.roundTripMs) await setTimeout(this.#provider.roundTripMs / 2);
  }

  readonly ask: Ask = async (call) => {
    const provider = this.#provider;
    const node = this.#followSealing()?.ask ?? this.#node.ask;
    // A client would learn the fee from `eth_fillTransaction` instead.
    const givesFee = call.method === "eth_maxPriorityFeePerGas" || call.method === "eth_fillTransaction";
    if (givesFee && provider.priorityFee === false) return noSuchMethod(call);
    if (provider.rangeLimit !== undefined && (await this.#span(node, call)) > provider.rangeLimit) {
      this.refused.range++;
      return refusal(-32600, `eth_getLogs is limited to a ${provider.rangeLimit} block range`);
    }
    const answer = await pruned(node, provider)(call);
    return answer.error ? answer : { result: shiftClock(answer.result, provider.clockShiftSeconds ?? 0) };
  };

  async #span(node: Ask, { method, params }: Call): Promise<number> {
    const { fromBlock, toBlock, blockHash } = (params?.[0] ?? {}) as Record<string, unknown>;
    if (method !== "eth_getLogs" || blockHash) return 0;
    return (await resolveBlock(node, toBlock)) - (await resolveBlock(node, fromBlock)) + 1;
  }

  /** A subscription's head or log as the client gets it, once it is due there. */
  async announce(item: unknown): Promise<unknown> {
    const sealing = this.#followSealing();
    if (sealing && !Number.isNaN(numberOf(item))) {
      await setTimeout(sealing.delayMs, undefined, { ref: false });
      sealing.seal(numberOf(item));
    }
    await this.travel();
    return shiftClock(item, this.#provider.clockShiftSeconds ?? 0);
  }

  close(): void {
    this.provider = {};
    this.#node.close();
  }
}
