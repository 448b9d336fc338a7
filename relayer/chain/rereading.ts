import type { Db } from "../db/database.ts";
import "./tables.ts";

/** The name of the follower of a chain's Comm and Core. */
export const PROTOCOL_FOLLOWER = "protocol";

/** The chains that are being read again after a rebuild, each with the block at which that ends. */
export async function rereadChains(db: Db): Promise<Map<number, number>> {
  const cursors = await db
    .selectFrom("chain_cursors")
    .select(["chain_id", "rereading_to"])
    .where("follower", "=", PROTOCOL_FOLLOWER)
    .execute();
  return new Map(
    cursors.flatMap(({ chain_id, rereading_to }) => (rereading_to === null ? [] : [[chain_id, rereading_to]])),
  );
}
