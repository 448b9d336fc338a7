import type { Hex } from "viem";

declare module "../db/database.ts" {
  interface Tables {
    /** One row per follower. `version` grows with every move, forward or back. */
    chain_cursors: { chain_id: number; follower: string; version: number };
    /** The last blocks that a follower has applied. The highest is its position. */
    chain_blocks: { chain_id: number; follower: string; number: number; hash: Hex; timestamp: number };
  }
}
