import type { Db } from "../db/database.ts";
import type { Block } from "./blocks.ts";
import "./tables.ts";

interface CursorKey {
  chain_id: number;
  follower: string;
}

/** Another process has moved the cursor since this one read it. */
export class StaleCursor extends Error {}

/** A follower's stored position and the block hashes behind it, as they were at one version. */
export class Cursor {
  /** Oldest first. */
  readonly blocks: readonly Block[];
  readonly #db: Db;
  readonly #key: CursorKey;
  readonly #version: number;

  private constructor(db: Db, key: CursorKey, version: number, blocks: readonly Block[]) {
    this.#db = db;
    this.#key = key;
    this.#version = version;
    this.blocks = blocks;
  }

  static async load(db: Db, chainId: number, follower: string): Promise<Cursor> {
    const key = { chain_id: chainId, follower };
    await db
      .insertInto("chain_cursors")
      .values({ ...key, version: 0 })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
    // The version is read first: if the cursor moves between these two reads, the next move from here is refused.
    const { version } = await db
      .selectFrom("chain_cursors")
      .select("version")
      .where((row) => row.and(key))
      .executeTakeFirstOrThrow();
    const blocks = await db
      .selectFrom("chain_blocks")
      .select(["number", "hash", "timestamp"])
      .where((row) => row.and(key))
      .orderBy("number")
      .execute();
    return new Cursor(db, key, version, blocks);
  }

  /** The last block applied, if any. */
  get block(): Block | undefined {
    return this.blocks.at(-1);
  }

  /** Moves to the last of `added`, keeping `keep` hashes, in one transaction with `work`. */
  advance(added: Block[], keep: number, work: (trx: Db) => Promise<void>): Promise<Cursor> {
    const fresh = added.slice(-keep).map(({ number, hash, timestamp }) => ({ number, hash, timestamp }));
    const blocks = [...this.blocks, ...fresh].slice(-keep);
    return this.#move(blocks, async (trx) => {
      await trx
        .with("pruned", (query) =>
          query
            .deleteFrom("chain_blocks")
            .where((row) => row.and(this.#key))
            .where("number", "<", (blocks[0] as Block).number),
        )
        .insertInto("chain_blocks")
        .values(fresh.map((block) => ({ ...this.#key, ...block })))
        .execute();
      await work(trx);
    });
  }

  /** Moves back to block `number`, in one transaction with `work`. */
  rewind(number: number, work: (trx: Db) => Promise<void>): Promise<Cursor> {
    const blocks = this.blocks.filter((block) => block.number <= number);
    return this.#move(blocks, async (trx) => {
      await trx
        .deleteFrom("chain_blocks")
        .where((row) => row.and(this.#key))
        .where("number", ">", number)
        .execute();
      await work(trx);
    });
  }

  async #move(blocks: Block[], work: (trx: Db) => Promise<void>): Promise<Cursor> {
    const version = this.#version + 1;
    await this.#db.transaction().execute(async (trx) => {
      // The swap comes first, so that its row lock keeps every other writer out until the commit.
      const swapped = await trx
        .updateTable("chain_cursors")
        .set({ version })
        .where((row) => row.and({ ...this.#key, version: this.#version }))
        .returning("version")
        .executeTakeFirst();
      if (!swapped) throw new StaleCursor("Another process has moved the cursor");
      await work(trx);
    });
    return new Cursor(this.#db, this.#key, version, blocks);
  }
}
