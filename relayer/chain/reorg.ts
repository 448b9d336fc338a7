import type { Block, Header } from "./blocks.ts";
import type { ChainReader } from "./reader.ts";

/** None of the hashes kept is on the chain any more, so there is no telling what to undo. */
export class DeepReorg extends Error {}

/**
 * Whether the chain that ends in `head` contradicts the blocks kept. A head that is behind them and agrees with them
 * comes from a node that lags.
 */
export async function hasForked(reader: ChainReader, kept: readonly Block[], head: Header): Promise<boolean> {
  const block = kept.findLast(({ number }) => number <= head.number);
  return block !== undefined && !(await isOnChain(reader, block, head));
}

/** The highest block up to which what was applied still stands. */
export async function findLastGoodBlock(
  reader: ChainReader,
  kept: readonly Block[],
  head: Header,
  { chainId, startBlock }: { chainId: number; startBlock: number },
): Promise<number> {
  const candidates = kept.filter(({ number }) => number <= head.number);
  for (const block of candidates.toReversed()) {
    if (await isOnChain(reader, block, head)) return block.number;
  }
  const oldest = kept[0]?.number ?? startBlock;
  if (oldest <= startBlock) return oldest - 1;
  throw new DeepReorg(
    `A reorg replaced block ${oldest}, the oldest whose hash is kept. ` +
      `Check that the RPC URLs serve the right chain. If they do, run: belfry rebuild ${chainId}`,
  );
}

async function isOnChain(reader: ChainReader, block: Block, head: Header): Promise<boolean> {
  if (block.number === head.number) return block.hash === head.hash;
  if (block.number === head.number - 1) return block.hash === head.parentHash;
  return block.hash === (await reader.header(block.number)).hash;
}
