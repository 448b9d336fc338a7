import type { Address, Hex } from "viem";
import { InconsistentAnswer } from "./errors.ts";

export interface Block {
  number: number;
  hash: Hex;
  /** In seconds. */
  timestamp: number;
}

export interface Header extends Block {
  parentHash: Hex;
  logsBloom?: Hex | null;
  empty: boolean;
}

export interface ChainLog {
  chainId: number;
  blockNumber: number;
  blockHash: Hex;
  /** Of the block, in seconds. */
  timestamp: number;
  transactionHash: Hex;
  /** The position in the block. */
  logIndex: number;
  /** In lower case. */
  address: Address;
  topics: [Hex, ...Hex[]] | [];
  data: Hex;
}

/** A stretch of one fork: every wanted log from the child of `parentHash` to the last of `blocks`. */
export interface Segment {
  parentHash: Hex;
  /** In order. They are the blocks whose hashes are known, which need not be all. */
  blocks: Block[];
  logs: ChainLog[];
}

interface RawHeader {
  number: Hex;
  hash: Hex;
  parentHash: Hex;
  timestamp: Hex;
  logsBloom?: Hex | null;
  transactions?: unknown[];
  gasUsed?: Hex;
}

interface RawLog extends Pick<ChainLog, "blockHash" | "transactionHash" | "address" | "topics" | "data"> {
  blockNumber: Hex;
  logIndex: Hex;
  blockTimestamp?: Hex | null;
  removed?: boolean;
}

export function parseHeader(answer: unknown, wanted: number | "latest"): Header {
  if (!answer) throw new InconsistentAnswer(`The node does not have block ${wanted}`);
  const raw = answer as RawHeader;
  const number = quantity(raw.number, "block number");
  if (!raw.hash || !raw.parentHash || (wanted !== "latest" && number !== wanted)) {
    throw new InconsistentAnswer(`The node's answer for block ${wanted} is not that block`);
  }
  return {
    number,
    hash: raw.hash,
    parentHash: raw.parentHash,
    timestamp: quantity(raw.timestamp, "timestamp"),
    logsBloom: raw.logsBloom,
    empty: raw.transactions?.length === 0 && Number(raw.gasUsed) === 0,
  };
}

/** Gives the logs in chain order, each once. `timestamp` is 0 where the node gave none that is usable. */
export function parseLogs(answer: unknown, chainId: number): ChainLog[] {
  if (!Array.isArray(answer)) throw new InconsistentAnswer("The node's answer to eth_getLogs is not a list");
  return answer
    .map((raw: RawLog) => parseLog(raw, chainId))
    .sort((a, b) => a.blockNumber - b.blockNumber || a.logIndex - b.logIndex)
    .filter((log, index, logs) => {
      const previous = logs[index - 1];
      if (previous?.blockNumber !== log.blockNumber) return true;
      if (previous.blockHash !== log.blockHash) throw forkError(log.blockNumber);
      return previous.logIndex !== log.logIndex || previous.transactionHash !== log.transactionHash;
    });
}

export function forkError(blockNumber: number): InconsistentAnswer {
  return new InconsistentAnswer(`The node's answers for block ${blockNumber} come from different forks`);
}

function parseLog(raw: RawLog, chainId: number): ChainLog {
  const blockNumber = quantity(raw.blockNumber, "block number");
  if (raw.removed) throw forkError(blockNumber);
  return {
    chainId,
    blockNumber,
    blockHash: raw.blockHash,
    timestamp: Number(raw.blockTimestamp) || 0,
    transactionHash: raw.transactionHash,
    logIndex: quantity(raw.logIndex, "log index"),
    address: raw.address.toLowerCase() as Address,
    topics: raw.topics,
    data: raw.data,
  };
}

function quantity(value: Hex | null, name: string): number {
  const number = value === null ? Number.NaN : Number(value);
  if (!Number.isSafeInteger(number)) throw new InconsistentAnswer(`The node gave ${value} as a ${name}`);
  return number;
}
