import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { IpfsSettings } from "../config/ipfs.ts";
import type { Db } from "../db/database.ts";
import { Problem } from "../support/problem.ts";
import { DAY, now } from "../support/time.ts";

/** What the smallest upload counts as, since its rows take room too. */
const LEAST_BYTES = 4096;
const UPLOADS_LOCK = 0xbe1f_0d0c;

/** Counts an upload against today's quotas, or throws if it does not fit in them. */
export async function chargeUpload(trx: Db, account: Account, size: number, settings: IpfsSettings): Promise<void> {
  const { dailyBytes, dailyBytesPerAccount } = settings;
  if (dailyBytesPerAccount === 0) {
    throw new Problem(403, "uploads-off", "This relayer takes no uploads. Pin the document on IPFS.");
  }
  const day = Math.floor(now() / DAY);
  const bytes = Math.max(size, LEAST_BYTES);

  await sql`select pg_advisory_xact_lock(${sql.lit(UPLOADS_LOCK)})`.execute(trx);
  const used = await trx
    .selectFrom("document_uploads")
    .select([
      sql<number>`coalesce(sum(bytes) filter (where account = ${account}), 0)::bigint`.as("own"),
      sql<number>`coalesce(sum(bytes), 0)::bigint`.as("total"),
    ])
    .where("day", "=", day)
    .executeTakeFirstOrThrow();
  if (used.own + bytes > dailyBytesPerAccount) throw spent(`your ${dailyBytesPerAccount}`);
  if (used.total + bytes > dailyBytes) throw spent(`this relayer's ${dailyBytes}`);

  await trx.deleteFrom("document_uploads").where("day", "<", day).execute();
  await trx
    .insertInto("document_uploads")
    .values({ day, account, bytes })
    .onConflict((conflict) => conflict.columns(["day", "account"]).doUpdateSet({ bytes: used.own + bytes }))
    .execute();
}

function spent(quota: string): Problem {
  const advice = "Try again after midnight UTC, or pin the document on IPFS.";
  return new Problem(429, "upload-quota-spent", `This upload would go over ${quota} bytes a day. ${advice}`);
}
