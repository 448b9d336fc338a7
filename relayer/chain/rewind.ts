import type { Hex } from "viem";
import type { Db } from "../db/database.ts";
import { fenced } from "../db/fence.ts";
import { readHeader } from "./calls.ts";
import type { ChainConnection } from "./connection.ts";
import { Cursor, StaleCursor } from "./cursor.ts";
import { countStanding } from "./reorg.ts";

export interface Rewound {
  follower: string;
  /** The last block that it had applied. */
  was: number;
  /** The block from which it reads again. Null stands for its start block. */
  fromBlock: number | null;
}

interface RewindOptions {
  db: Db;
  connection: ChainConnection;
  confirmations: number;
  /** Blocks from this one on are undone even if they are still on the chain. */
  fromBlock(follower: string): number | undefined;
  /** Undoes all that a follower applied after `lastGoodBlock`, in the transaction that moves its cursor back. */
  rollback(trx: Db, follower: string, lastGoodBlock: number): Promise<void>;
}

/** Takes each of a chain's followers back to its newest stored block that still stands. Gives those that had to move. */
export async function rewindFollowers(options: RewindOptions): Promise<Rewound[]> {
  const followers = await options.db
    .selectFrom("chain_cursors")
    .select("follower")
    .where("chain_id", "=", options.connection.chainId)
    .orderBy("follower")
    .execute();
  const rewound: Rewound[] = [];
  for (const { follower } of followers) rewound.push(...(await rewind(options, follower)));
  return rewound;
}

async function rewind(options: RewindOptions, follower: string): Promise<Rewound[]> {
  const { db, connection, confirmations, rollback } = options;
  const fromBlock = options.fromBlock(follower) ?? Number.POSITIVE_INFINITY;
  // A follower that is running may move first. With the answers kept, the next try is quick enough to get in.
  const hashes = new Map<number, Hex>();

  for (;;) {
    const cursor = await Cursor.load(fenced(db), connection.chainId, follower);
    if (!cursor.block) return [];
    const was = cursor.block.number;
    const known = (await cursor.knownBlocks()).filter(({ number }) => number < fromBlock);
    const head = (await readHeader(connection, "latest")).number;

    const standing = await countStanding(known, async ({ number, hash }) => {
      if (number > head) return false;
      if (!hashes.has(number)) hashes.set(number, (await readHeader(connection, number)).hash);
      return hashes.get(number) === hash;
    });
    const [good, lost] = [known[standing - 1], known[standing]];
    if (lost && lost.number > head) {
      throw new Error(
        `The node is at block ${head}, and chain ${connection.chainId} has been read to block ${was}. ` +
          `Let the node catch up or, if the chain really is that short, add --from-block ${head + 1}.`,
      );
    }
    if (good && good.number >= was) return [];

    try {
      const rereadingTo = Math.min(was, head - confirmations);
      await cursor.restartFrom(good, rereadingTo, (trx) => rollback(trx, follower, good?.number ?? -1));
      return [{ follower, was, fromBlock: good ? good.number + 1 : null }];
    } catch (error) {
      if (!(error instanceof StaleCursor)) throw error;
    }
  }
}
