import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { type ChainLog, forkError, type Header, parseHeader, parseLogs, type Segment } from "./blocks.ts";
import { headerCall, headerFrom, logsCall } from "./calls.ts";
import type { ChainConnection } from "./connection.ts";
import { describeError, InconsistentAnswer } from "./errors.ts";
import { type LogFilter, matches, queryOf } from "./filter.ts";
import { Refused } from "./json-rpc.ts";
import type { Provider } from "./provider.ts";
import { allLogsOf, assertNotPruned } from "./pruned.ts";
import { afterRefusal, afterServing } from "./range-limit.ts";
import { excessIn, Throttled } from "./refusals.ts";

const CALLS_IN_FLIGHT = 8;
/** Long enough for a limit on calls a second to have passed. */
const BEFORE_SECOND_TRY_MS = 1100;

export interface RangeQuery {
  filters: LogFilter[];
  from: number;
  /** The last block wanted. The range ends earlier if the provider serves fewer blocks in one call. */
  limit: number;
  /** Blocks from this one on were read before and had no logs. They are asked for again, as far as the call has room. */
  again?: number;
  /** The newest of those blocks were at the head when they were read. If the call has no room, they get their own. */
  insist?: boolean;
  /** For old blocks, the chain's head. The node must then show that it is not pruned. */
  head?: number;
}

export interface Range extends Segment {
  blocks: [Header] | [Header, Header];
  /** What the blocks that were asked for again turn out to hold. */
  missed: ChainLog[];
}

interface Answer {
  first: Header;
  last: Header;
  logs: ChainLog[];
}

/** Reads the logs of a range of blocks, and throws rather than return an answer that it has reason to doubt. */
export function readRange(connection: ChainConnection, query: RangeQuery): Promise<Range> {
  const { chainId } = connection;
  return connection.read(async (provider) => {
    const { first, last, logs: answered } = await askWithinLimit(provider, chainId, query);
    let logs = answered.filter(({ blockNumber }) => blockNumber >= query.from);
    if (query.head !== undefined) await assertNotPruned(provider, { first, last, logs, head: query.head });

    // A node may have a header before it has the logs. One that has shown a log has those of every block before it.
    const blocks: Range["blocks"] = first.number === last.number ? [last] : [first, last];
    for (const { number, logsBloom } of blocks) {
      if (number <= (logs.at(-1)?.blockNumber ?? -1)) continue;
      if (!query.filters.some(({ testBloom }) => testBloom(logsBloom) === "likely")) continue;
      const all = await allLogsOf(provider, number, chainId);
      if (all?.length === 0) throw new InconsistentAnswer(`The node does not have the logs of block ${number}`);
      if (all?.some((log) => isWanted(query, log)))
        throw new InconsistentAnswer(`The node left out logs of block ${number}`);
    }
    logs = logs.filter((log) => isWanted(query, log));
    await checkAgainstHeaders(provider, { first, last, logs });
    const missed = answered.filter((log) => log.blockNumber < query.from && isWanted(query, log));
    return { parentHash: first.parentHash, blocks, logs, missed };
  });
}

function isWanted({ filters }: RangeQuery, log: ChainLog): boolean {
  return filters.some((filter) => matches(filter, log));
}

/** Finds the provider's limit by trial. What is learnt is kept only once a narrower range has been served. */
async function askWithinLimit(provider: Provider, chainId: number, query: RangeQuery): Promise<Answer> {
  let [limit, wording] = [provider.rangeLimit, provider.rangeWording];
  for (let waited = false; ; ) {
    const to = Math.min(query.limit, query.from + limit.blocks - 1);
    const start = Math.min(query.from, Math.max(query.again ?? query.from, to - limit.blocks + 1));
    const size = to - start + 1;
    try {
      const answer = await ask(provider, chainId, { ...query, start, to });
      provider.rangeLimit = afterServing(limit, size);
      provider.rangeWording = wording;
      const wanted = Math.max(query.again ?? start, query.from - limit.served);
      if (query.insist && wanted < start) {
        const [earlier] = await provider.ask([logsCall(queryOf(query.filters), wanted, start - 1)]);
        answer.logs.unshift(...parseLogs(earlier, chainId).filter(({ blockNumber }) => blockNumber < start));
      }
      return answer;
    } catch (error) {
      if (size === 1 || !(await mayBeTooWide(provider, query.from, error))) throw error;
      const words = describeError(error).replaceAll(/0x\w+|\d+/g, "");
      const excess = excessIn(describeError(error));
      // Unknown words may be a throttle's or a hiccup's. Those pass, and a limit does not.
      if (!excess && words !== wording && !waited) {
        waited = true;
        await sleep(BEFORE_SECOND_TRY_MS, undefined, { ref: false });
        continue;
      }
      if (!excess) wording = words;
      limit = afterRefusal(limit, size, excess);
    }
  }
}

async function mayBeTooWide(provider: Provider, block: number, error: unknown): Promise<boolean> {
  if (error instanceof Throttled || error instanceof InconsistentAnswer) return false;
  if (error instanceof Refused && error.method === "eth_getLogs") return true;
  // The whole request failed, or got one error for all its calls. If the range is not at fault, this throws too.
  await headerFrom(provider, block);
  return true;
}

async function ask(
  provider: Provider,
  chainId: number,
  { filters, start, from, to }: RangeQuery & { start: number; to: number },
): Promise<Answer> {
  // A node that lags leaves out the blocks it lacks without a word, so it must show the last header too. That comes
  // first: if a reorg falls between the calls, it is then the last hash that is stale, and the next poll finds it.
  const calls = [headerCall(to), logsCall(queryOf(filters), start, to), ...(from < to ? [headerCall(from)] : [])];
  const answers = await provider.ask(calls);
  const last = parseHeader(answers[0], to);
  const first = from < to ? parseHeader(answers[2], from) : last;
  if (to === from + 1 && last.parentHash !== first.hash) throw forkError(to);
  const logs = parseLogs(answers[1], chainId);
  if (logs.some(({ blockNumber }) => blockNumber < start || blockNumber > to)) {
    throw new InconsistentAnswer(`The node gave logs from outside blocks ${start} to ${to}`);
  }
  return { first, last, logs };
}

/** Also fills in missing timestamps. One answer comes from one fork, so its last log vouches for the others. */
async function checkAgainstHeaders(provider: Provider, { first, last, logs }: Answer): Promise<void> {
  const headers = new Map([first, last].map((header) => [header.number, header]));
  const needed = logs.filter((log) => log.timestamp === 0 || log === logs.at(-1)).map((log) => log.blockNumber);
  const missing = [...new Set(needed)].filter((number) => !headers.has(number));
  const limit = pLimit(CALLS_IN_FLIGHT);
  try {
    for (const header of await limit.map(missing, (number) => headerFrom(provider, number))) {
      headers.set(header.number, header);
    }
  } finally {
    limit.clearQueue();
  }

  for (const log of logs) {
    const header = headers.get(log.blockNumber);
    if (!header) continue;
    if (log.blockHash !== header.hash) throw forkError(header.number);
    log.timestamp = header.timestamp;
  }
}
