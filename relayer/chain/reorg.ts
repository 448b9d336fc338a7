import type { Block, Header } from "./blocks.ts";
import { readHeader } from "./calls.ts";
import type { ChainConnection } from "./connection.ts";
import type { LogFilter } from "./filter.ts";
import { readRange } from "./range.ts";

/** None of the hashes kept is on the chain any more, so there is no telling what to undo. */
export class DeepReorg extends Error {}

/** What a follower has applied. No logs were applied between one kept block and the next. */
export interface Applied {
  connection: ChainConnection;
  filter: LogFilter;
  kept: readonly Block[];
  startBlock: number;
}

/** The followers of a chain ask about the same blocks. */
const hashesUnder = new WeakMap<Header, Map<number, Promise<Header>>>();

/**
 * Whether the chain that ends in `head` contradicts what was applied. A head that is behind the blocks kept and agrees
 * with them comes from a node that lags.
 */
export async function hasForked({ connection, filter, kept }: Applied, head: Header, target: number): Promise<boolean> {
  const block = kept.findLast(({ number }) => number <= head.number);
  if (!block) return false;
  if (!(await isOnChain(connection, block, head))) return true;
  if (block === kept.at(-1) || block.number >= target) return false;
  // The blocks between had no logs, and their hashes are not known.
  const { logs } = await readRange(connection, { filters: [filter], from: block.number + 1, limit: target });
  return logs.length > 0;
}

/** The highest block up to which what was applied is known to stand. */
export async function findLastGoodBlock({ connection, kept, startBlock }: Applied, head: Header): Promise<number> {
  const candidates = kept.filter(({ number }) => number <= head.number);
  const standing = await countStanding(candidates, (block) => isOnChain(connection, block, head));
  const oldest = kept[0]?.number ?? startBlock;
  if (standing > 0 || oldest <= startBlock) return candidates[standing - 1]?.number ?? oldest - 1;
  throw new DeepReorg(
    `A reorg replaced block ${oldest}, the oldest whose hash is kept. ` +
      `Check that the RPC URLs serve the right chain. If they do, run: belfry rebuild ${connection.chainId}`,
  );
}

/** A block vouches for all before it, so those that stand come first and can be counted by halving. */
export async function countStanding(blocks: Block[], stands: (block: Block) => Promise<boolean>): Promise<number> {
  let [low, high] = [0, blocks.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (await stands(blocks[middle] as Block)) low = middle + 1;
    else high = middle;
  }
  return low;
}

async function isOnChain(connection: ChainConnection, block: Block, head: Header): Promise<boolean> {
  if (block.number === head.number) return block.hash === head.hash;
  if (block.number === head.number - 1) return block.hash === head.parentHash;
  const known = hashesUnder.get(head) ?? new Map<number, Promise<Header>>();
  const header = known.get(block.number) ?? readHeader(connection, block.number);
  hashesUnder.set(head, known.set(block.number, header));
  return block.hash === (await header).hash;
}
