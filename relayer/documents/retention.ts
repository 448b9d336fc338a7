import { sql } from "kysely";
import { deleteBatch, type Prune } from "../db/prune.ts";
import { DAY, now } from "../support/time.ts";

/** A CID that a channel or a notification still names stays, for a later upload to meet. */
export const pruneGivenUpCids: Prune = (db, before) =>
  deleteBatch(
    db,
    "document_wants",
    sql`given_up_at < ${before}
      and not exists (select from channels named where named.cid = any(spellings))
      and not exists (select from notifications named where named.cid = any(spellings))`,
  );

export const pruneUploadQuotas: Prune = (db) =>
  deleteBatch(db, "document_uploads", sql`day < ${Math.floor(now() / DAY)}`);
