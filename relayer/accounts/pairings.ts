import { hash, randomInt } from "node:crypto";
import { sql } from "kysely";
import type { Db } from "../db/database.ts";
import { Problem } from "../support/problem.ts";
import { now } from "../support/time.ts";
import { startSignIn } from "./sign-ins.ts";
import type { SignInRow } from "./tables.ts";

/** Crockford's base 32, which has no letters that look like digits. Twelve of them are 60 bits. */
const ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const LENGTH = 12;
const LIFETIME_MINUTES = 5;
const OPEN_PER_SIGN_IN = 5;

/** Makes a code that signs another browser in as a reader. Only its hash is stored, and it ends with its maker's sign-in. */
export async function createPairing(db: Db, maker: SignInRow): Promise<{ code: string; expiresAt: number }> {
  // Otherwise a phone could keep itself signed in for good.
  if (maker.paired)
    throw new Problem(403, "reader-only", "A paired browser cannot pair another. Use the one with your wallet.");
  const code = Array.from({ length: LENGTH }, () => ALPHABET[randomInt(ALPHABET.length)]).join("");
  const expiresAt = now() + 60 * LIFETIME_MINUTES;

  await db.transaction().execute(async (trx) => {
    const live = await trx
      .selectFrom("sign_ins")
      .select("id")
      .where("id", "=", maker.id)
      .forUpdate()
      .executeTakeFirst();
    if (!live) throw new Problem(401, "sign-in-needed", "This sign-in has just ended. Sign in again.");
    await sql`
      delete from pairings where serial in (
        select serial from pairings where sign_in = ${maker.token_hash} order by serial desc offset ${OPEN_PER_SIGN_IN - 1}
      )`.execute(trx);
    await trx
      .insertInto("pairings")
      .values({ code_hash: hash("sha256", code), sign_in: maker.token_hash, expires_at: expiresAt })
      .execute();
  });
  return { code: code.replace(/(.{4})(?!$)/g, "$1-"), expiresAt };
}

/** Spends a code, and gives the token of a new sign-in. */
export function pair(db: Db, typed: string, terms: { lifetimeSeconds: number; label?: string }): Promise<string> {
  const code = readCode(typed);
  return db.transaction().execute(async (trx) => {
    const { rows } = await sql<Pick<SignInRow, "account" | "wallet_chain_id">>`
      delete from pairings p using sign_ins s
      where p.code_hash = ${hash("sha256", code)} and s.token_hash = p.sign_in and least(p.expires_at, s.expires_at) > ${now()}
      returning s.account, s.wallet_chain_id`.execute(trx);
    if (rows[0]) return startSignIn(trx, rows[0], { ...terms, paired: true, reader: true });
    const advice = `A code works once, for ${LIFETIME_MINUTES} minutes. Check it, or get a new one.`;
    throw new Problem(401, "code-unknown", `This code is mistyped, used or too old. ${advice}`);
  });
}

/** As people type and paste it: in either case, with any spaces and dashes, and with O for 0 and I or L for 1. */
function readCode(typed: string): string {
  const code = typed
    .normalize("NFKC")
    .replace(/[\s\p{Dash}\p{Format}]/gu, "")
    .toUpperCase()
    .replace(/O/g, "0")
    .replace(/[IL]/g, "1");
  if (code.length === LENGTH) return code;
  throw new Problem(400, "code-invalid", `A code is ${LENGTH} letters and digits, and this one has ${code.length}.`);
}
