import type { Address, Hex } from "viem";
import { type BloomVerdict, bloomTest } from "./bloom.ts";

/** The logs that one follower wants, in lower case: those of these contracts whose first topic is one of these. */
export interface LogFilter {
  addresses: Address[];
  /** Absent for every event. */
  topics?: Hex[];
  testBloom(bloom?: Hex | null): BloomVerdict;
}

export function logFilter(addresses: readonly Address[], topics?: readonly Hex[]): LogFilter {
  // A node reads an empty list as "everything".
  if (addresses.length === 0 || topics?.length === 0) {
    throw new Error("A filter has an empty list of addresses or topics. Give it at least one.");
  }
  const lowerCase = (hex: Hex): Hex => hex.toLowerCase() as Hex;
  return {
    addresses: addresses.map(lowerCase),
    topics: topics?.map(lowerCase),
    testBloom: bloomTest(addresses, topics),
  };
}

export function matches({ addresses, topics }: LogFilter, log: { address: string; topics: unknown[] }): boolean {
  return addresses.includes(log.address as Address) && (!topics || topics.includes(log.topics[0] as Hex));
}

/** One query for all that these filters want. It can also match logs that none of them wants. */
export function queryOf(filters: LogFilter[]): { address: Address[]; topics?: [Hex[]] } {
  const address = [...new Set(filters.flatMap(({ addresses }) => addresses))];
  if (filters.some(({ topics }) => !topics)) return { address };
  return { address, topics: [[...new Set(filters.flatMap(({ topics }) => topics ?? []))]] };
}
