import { sql } from "kysely";
import { deleteBatch, type Prune } from "../db/prune.ts";
import { now } from "../support/time.ts";

/** Their devices stay, and go on getting pushes. */
export const pruneSignIns: Prune = (db) => deleteBatch(db, "sign_ins", sql`expires_at <= ${now()}`);

export const pruneNonces: Prune = (db) => deleteBatch(db, "sign_in_nonces", sql`expires_at <= ${now()}`);
