import type { Block, ChainLog, Segment } from "./blocks.ts";

const LOGS_PER_BATCH = 1_000;
const DATA_PER_BATCH = 8 * 1024 * 1024;

export interface Batch {
  /** Never empty. The last is where the cursor goes. */
  blocks: Block[];
  logs: ChainLog[];
}

/** Cuts a segment into transactions' worth of logs. A batch ends with the block in which it fills up. */
export function* batchesOf(segment: Segment): Generator<Batch> {
  let { blocks } = segment;
  let logs: ChainLog[] = [];
  let data = 0;

  for (const [index, log] of segment.logs.entries()) {
    logs.push(log);
    data += log.data.length;
    const next = segment.logs[index + 1];
    const full = logs.length >= LOGS_PER_BATCH || data >= DATA_PER_BATCH;
    if (!full || !next || next.blockNumber === log.blockNumber) continue;

    const end = { number: log.blockNumber, hash: log.blockHash, timestamp: log.timestamp };
    yield { blocks: [...blocks.filter(({ number }) => number < end.number), end], logs };
    blocks = blocks.filter(({ number }) => number > end.number);
    logs = [];
    data = 0;
  }
  yield { blocks, logs };
}
