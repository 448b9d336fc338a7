import pLimit from "p-limit";
import { type Address, type Hex, numberToHex, RpcRequestError } from "viem";
import { type ChainLog, forkError, type Header, parseHeader, parseLogs, type Segment } from "./blocks.ts";
import { bloomTest } from "./bloom.ts";
import type { ChainConnection } from "./connection.ts";
import { describeError, InconsistentAnswer } from "./errors.ts";
import type { RpcCall } from "./json-rpc.ts";
import { RangeSize } from "./range-size.ts";

const CALLS_IN_FLIGHT = 8;
const THROTTLED = /HTTP 429|rate.?limit|too many requests/i;

/** Reads the logs that one filter wants, and throws rather than return an answer that it has reason to doubt. */
export class ChainReader {
  readonly #connection: ChainConnection;
  readonly #filter: { address: Address[]; topics?: [Hex[]] };
  readonly #testBloom: ReturnType<typeof bloomTest>;
  readonly #rangeSize = new RangeSize();

  constructor(connection: ChainConnection, addresses: readonly Address[], topics?: readonly Hex[]) {
    this.#connection = connection;
    this.#filter = { address: addresses.map(lowerCase), ...(topics && { topics: [topics.map(lowerCase)] }) };
    this.#testBloom = bloomTest(addresses, topics);
  }

  async header(block: number | "latest"): Promise<Header> {
    const [answer] = await this.#connection.askOneNode([headerCall(block)]);
    return parseHeader(answer, block);
  }

  /** Reads blocks that may yet be replaced. Logs are asked for by block hash, which names the fork. */
  async readRecent(from: number, to: number, head: Header): Promise<Segment> {
    const numbers = Array.from({ length: to - from + 1 }, (_, index) => from + index);
    const headers = await mapBounded(numbers, async (number) => (number === head.number ? head : this.header(number)));
    const parentHash = (headers[0] as Header).parentHash;

    let expected = parentHash;
    for (const header of headers) {
      if (header.parentHash !== expected) throw forkError(header.number);
      expected = header.hash;
    }
    const logs = await mapBounded(headers, (header) => this.#logsOfBlock(header));
    return { parentHash, blocks: headers, logs: logs.flat() };
  }

  /** Reads settled blocks from `from`, as far towards `limit` as the provider allows in one call. */
  async readRange(from: number, limit: number): Promise<Segment> {
    for (;;) {
      // Asked again on every try: if the node is down, this fails before the range is shrunk for nothing.
      const first = await this.header(from);
      const size = Math.min(this.#rangeSize.blocks, limit - from + 1);
      const to = from + size - 1;
      const range = { ...this.#filter, fromBlock: numberToHex(from), toBlock: numberToHex(to) };

      let answers: unknown[];
      try {
        // A node that lags leaves out the blocks it lacks without a word, so it must show the last header too.
        answers = await this.#connection.askOneNode([headerCall(to), logsCall(range)]);
      } catch (error) {
        if (size === 1 || THROTTLED.test(describeError(error))) throw error;
        this.#rangeSize.refused(size);
        continue;
      }
      const last = parseHeader(answers[0], to);
      const logs = parseLogs(answers[1], this.#connection.chainId);
      this.#rangeSize.served(size, logs.length);
      await this.#checkAgainstHeaders(logs, first, last);
      return { parentHash: first.parentHash, blocks: [last], logs };
    }
  }

  /** Also fills in missing timestamps. One answer comes from one fork, so its last log vouches for the others. */
  async #checkAgainstHeaders(logs: ChainLog[], first: Header, last: Header): Promise<void> {
    if (logs.some((log) => log.blockNumber < first.number || log.blockNumber > last.number)) {
      throw new InconsistentAnswer(`The node gave logs from outside blocks ${first.number} to ${last.number}`);
    }
    const headers = new Map([first, last].map((header) => [header.number, header]));
    const needed = logs.filter((log) => log.timestamp === 0 || log === logs.at(-1)).map((log) => log.blockNumber);
    const missing = [...new Set(needed)].filter((number) => !headers.has(number));
    for (const header of await mapBounded(missing, (number) => this.header(number))) headers.set(header.number, header);

    for (const log of logs) {
      const header = headers.get(log.blockNumber);
      if (header) stamp(log, header);
    }
  }

  async #logsOfBlock(header: Header): Promise<ChainLog[]> {
    const verdict = this.#testBloom(header.logsBloom);
    if (verdict === "absent" || (verdict === "unknown" && header.empty)) return [];

    let logs = await this.#logsByHash(header, this.#filter);
    if (logs.length === 0 && verdict === "likely") logs = await this.#secondOpinion(header);
    for (const log of logs) stamp(log, header);
    return logs;
  }

  /** A node may have a header before it has the logs. A block whose bloom is not empty has at least one log. */
  async #secondOpinion(header: Header): Promise<ChainLog[]> {
    let all: ChainLog[];
    try {
      all = await this.#logsByHash(header, {});
    } catch (error) {
      // Some providers serve no query without an address.
      if (error instanceof RpcRequestError) return this.#logsByHash(header, this.#filter);
      throw error;
    }
    if (all.length === 0) throw new InconsistentAnswer(`The node does not have the logs of block ${header.number}`);
    const { address, topics } = this.#filter;
    return all.filter(
      (log) => address.includes(log.address) && (!topics || topics[0].some((topic) => topic === log.topics[0])),
    );
  }

  /** Some nodes answer `[]` for a hash that they do not know, so the same node must show the header. */
  async #logsByHash({ hash, number }: Header, filter: object): Promise<ChainLog[]> {
    const [header, logs] = await this.#connection.askOneNode([
      { method: "eth_getBlockByHash", params: [hash, false] },
      logsCall({ ...filter, blockHash: hash }),
    ]);
    parseHeader(header, number);
    return parseLogs(logs, this.#connection.chainId);
  }
}

function stamp(log: ChainLog, header: Header): void {
  if (log.blockHash !== header.hash) throw forkError(header.number);
  log.timestamp = header.timestamp;
}

function headerCall(block: number | "latest"): RpcCall {
  return { method: "eth_getBlockByNumber", params: [block === "latest" ? block : numberToHex(block), false] };
}

function logsCall(filter: object): RpcCall {
  return { method: "eth_getLogs", params: [filter] };
}

function lowerCase(hex: Hex): Hex {
  return hex.toLowerCase() as Hex;
}

/** After one failure, the calls that have not started are dropped. */
async function mapBounded<Item, Result>(items: Item[], read: (item: Item) => Promise<Result>): Promise<Result[]> {
  const limit = pLimit(CALLS_IN_FLIGHT);
  try {
    return await limit.map(items, read);
  } finally {
    limit.clearQueue();
  }
}
