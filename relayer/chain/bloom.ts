import { type Hex, hexToBytes, keccak256 } from "viem";

const BLOOM_BYTES = 256;

/**
 * What a header's `logsBloom` says about the logs that a filter wants.
 * - `absent`: there are none.
 * - `likely`: it matches, and is sparse enough that a false match is rare.
 * - `unknown`: it is missing, empty or crowded.
 */
export type BloomVerdict = "absent" | "likely" | "unknown";

export function bloomTest(addresses: readonly Hex[], topics?: readonly Hex[]): (bloom?: Hex | null) => BloomVerdict {
  const groups = (topics ? [addresses, topics] : [addresses]).map((group) => group.map(bitsOf));
  return (bloom) => {
    if (bloom?.length !== 2 + 2 * BLOOM_BYTES) return "unknown";
    const bits = BigInt(bloom);
    // Some chains leave the bloom empty whatever the block holds.
    if (bits === 0n) return "unknown";
    if (!groups.every((group) => group.some((mask) => (bits & mask) === mask))) return "absent";
    const set = bits.toString(2).replaceAll("0", "").length;
    return set < (BLOOM_BYTES * 8) / 4 ? "likely" : "unknown";
  };
}

/** Yellow Paper, section 4.4.1: the low 11 bits of each of the hash's first three pairs of bytes. */
function bitsOf(value: Hex): bigint {
  const hash = Buffer.from(keccak256(hexToBytes(value), "bytes"));
  return [0, 2, 4].reduce((mask, offset) => mask | (1n << BigInt(hash.readUInt16BE(offset) & 0x7ff)), 0n);
}
