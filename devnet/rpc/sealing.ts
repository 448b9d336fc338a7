import { WebSocket } from "ws";
import {
  type Ask,
  type Call,
  headOf,
  hex,
  noSuchMethod,
  numberOf,
  readsBlock,
  refusal,
  resolveBlock,
  STATE_BLOCK_PARAM,
} from "./calls.ts";

const BLOCK_PARAM: Partial<Record<string, number>> = {
  ...STATE_BLOCK_PARAM,
  eth_feeHistory: 1,
  eth_getBlockByNumber: 0,
};

/** A node that gives a block's receipts at once, and the block itself only after `delayMs`, as Base does. */
export class Sealing {
  readonly delayMs: number;
  readonly #node: Ask;
  readonly #heads: WebSocket;
  readonly #started: Promise<void>;
  #sealed = 0;
  #waiting: { number: number; due: number }[] = [];

  /** The blocks that the node has now count as sealed. */
  constructor(node: Ask, socketUrl: string, delayMs: number) {
    this.#node = node;
    this.delayMs = delayMs;
    this.#started = headOf(node).then(
      (head) => this.seal(head),
      () => {},
    );
    // The socket tells when a block came. Without it, a block's delay counts from the first call that meets it.
    const subscribe = { jsonrpc: "2.0", id: 1, method: "eth_subscribe", params: ["newHeads"] };
    this.#heads = new WebSocket(socketUrl)
      .on("open", () => this.#heads.send(JSON.stringify(subscribe)))
      .on("message", (data) => this.#notice(numberOf(JSON.parse(String(data)).params?.result)))
      .on("error", () => {});
  }

  stop(): void {
    this.#heads.terminate();
  }

  /** Makes the blocks up to `number` visible now. */
  seal(number: number): void {
    if (number > this.#sealed) this.#sealed = number;
  }

  #notice(number: number): void {
    const now = performance.now();
    for (const block of this.#waiting) if (block.due <= now) this.seal(block.number);
    this.#waiting = this.#waiting.filter((block) => block.number > this.#sealed);
    if (number > (this.#waiting.at(-1)?.number ?? this.#sealed))
      this.#waiting.push({ number, due: now + this.delayMs });
  }

  async #head(): Promise<number> {
    await this.#started;
    const sealed = this.#sealed;
    const head = await headOf(this.#node);
    const rolledBack = head < sealed;
    if (rolledBack) [this.#sealed, this.#waiting] = [head, []];
    this.#notice(head);
    return this.#sealed;
  }

  readonly ask: Ask = async (call) => {
    // anvil would fill in the gas from its own newest state.
    if (call.method === "eth_fillTransaction") return noSuchMethod(call);
    const head = await this.#head();
    if (call.method === "eth_blockNumber") return { result: hex(head) };
    if (call.method === "eth_getLogs") return this.#logs(call, head);

    const index = BLOCK_PARAM[call.method];
    const params = Array.isArray(call.params) ? [...call.params] : [];
    if (index !== undefined) {
      const block = params[index] ?? "latest";
      if (block === "pending") return this.#node(call);
      const number = await resolveBlock(this.#node, block);
      if (["latest", "safe", "finalized"].includes(String(block))) params[index] = hex(Math.min(number, head));
      else if (number > head && !readsBlock(call)) return refusal(-32000, "header not found");
    }
    const answer = await this.#node(index === undefined ? call : { ...call, params });
    return readsBlock(call) && numberOf(answer.result) > head ? { result: null } : answer;
  };

  async #logs(call: Call, head: number): ReturnType<Ask> {
    const filter: Record<string, unknown> = { ...(call.params?.[0] as object) };
    for (const end of filter.blockHash ? [] : ["fromBlock", "toBlock"]) {
      if ((filter[end] ?? "latest") === "latest") filter[end] = hex(head);
    }
    const answer = await this.#node({ ...call, params: [filter] });
    return Array.isArray(answer.result) ? { result: answer.result.filter((log) => numberOf(log) <= head) } : answer;
  }
}
