import type { Hex } from "viem";

declare module "../db/database.ts" {
  interface Tables {
    /**
     * One row per follower. `version` grows with every move, forward or back. `rereading_to` is set from a rebuild
     * until the follower is at that block again.
     */
    chain_cursors: { chain_id: number; follower: string; version: number; rereading_to: number | null };
    /** The known hashes among the last blocks that a follower has applied. The highest is its position. */
    chain_blocks: { chain_id: number; follower: string; number: number; hash: Hex; timestamp: number };
    /** The blocks whose logs a follower has applied. They reach much further back, and show a rebuild where to start. */
    chain_checkpoints: Tables["chain_blocks"];
  }
}
