import assert from "node:assert/strict";
import pLimit from "p-limit";
import type { Hash } from "viem";
import { eventually } from "../support/wait.ts";
import { type Api, PATIENCE_MS } from "./api.ts";
import { type Life, stands } from "./knowledge.ts";

/** A send by an address that is no channel. A relayer that can say why it refused it has read the chain this far. */
export interface Mark {
  chain: number;
  hash: Hash;
  /** That of its block. */
  life: Life;
}

/** Waits until the relayer has read the mark, and gives true, or until a reorg has removed it. */
export async function hasRead(api: Api, mark: Mark): Promise<boolean> {
  const { read } = await eventually(
    async () => {
      const { notifications } = await api.ask((client) => client.transaction(mark.hash));
      assert.ok(notifications.length || !stands(mark), `The relayer never read ${mark.hash} on chain ${mark.chain}.`);
      return { read: notifications.length > 0 };
    },
    { timeoutMs: PATIENCE_MS, intervalMs: 150 },
  );
  return read;
}

/** Watches for one chain's marks, and notes on `blocks`, all that it has ever had, when the relayer showed each. */
export function witnessOf(api: Api, blocks: Life[]): (mark: Mark) => Promise<void> {
  const inOrder = pLimit(1);
  return (mark) =>
    inOrder(async () => {
      if (!(await hasRead(api, mark))) return;
      const now = performance.now();
      for (const block of blocks.filter(({ madeAt }) => madeAt <= mark.life.madeAt)) {
        const proved = block.orphanedAt < mark.life.madeAt ? "undoneAt" : "seenAt";
        block[proved] = Math.min(block[proved], now);
      }
    });
}
