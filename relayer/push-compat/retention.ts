import { sql } from "kysely";
import { deleteBatch, type Prune } from "../db/prune.ts";
import { now } from "../support/time.ts";

// Every relayer loads this file, so it imports none that needs OpenPGP.

/** How far the date of an OpenPGP signature may be from our clock, in seconds. */
export const FRESH_FOR = 300;

/** A dated proof is by then refused for its age. An undated one stays, since only its record ties it to a recipient. */
export const pruneSendProofs: Prune = (db, before) =>
  deleteBatch(db, "push_send_proofs", sql`signed_at < ${Math.min(before, now() - 2 * FRESH_FOR)}`);
