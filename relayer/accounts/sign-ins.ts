import { hash, randomBytes } from "node:crypto";
import { sql } from "kysely";
import type { SignInInfo } from "../../sdk/sign-ins.ts";
import type { Db } from "../db/database.ts";
import type { Actor } from "../registry/membership.ts";
import { Problem } from "../support/problem.ts";
import { now, toIsoTime } from "../support/time.ts";
import type { SignInRow } from "./tables.ts";

const MOST_LISTED = 1000;

export function hashOf(token: string): string {
  return hash("sha256", token);
}

interface Terms extends Partial<Pick<SignInRow, "label" | "paired" | "site">> {
  lifetimeSeconds: number;
  reader: boolean;
}

/** Gives the bearer token of a new sign-in. Only the token's hash is stored. */
export async function startSignIn(db: Db, actor: Actor, { lifetimeSeconds, ...terms }: Terms): Promise<string> {
  // In hex, a token can never start like an API key.
  const token = randomBytes(32).toString("hex");
  const times = { created_at: now(), expires_at: now() + lifetimeSeconds };
  await db
    .insertInto("sign_ins")
    .values({ ...actor, ...times, ...terms, token_hash: hashOf(token) })
    .execute();
  return token;
}

export function findSignIn(db: Db, token: string): Promise<SignInRow | undefined> {
  return db
    .selectFrom("sign_ins")
    .selectAll()
    .where("token_hash", "=", hashOf(token))
    .where("expires_at", ">", now())
    .executeTakeFirst();
}

/** Throws unless the sign-in may act for channels. */
export function refuseReader({ reader, paired, site }: SignInRow): void {
  if (!reader) return;
  const detail = paired
    ? "A paired browser can read and subscribe. For this, sign in with your wallet."
    : `A sign-in for ${site ?? "this site"} can only read and subscribe, because of signIn.readerDomains. For this, sign in at the relayer's own site, or at one in signIn.domains.`;
  throw new Problem(403, "reader-only", detail);
}

/** Takes the right to run channels from all sign-ins for these sites. */
export async function demoteSites(db: Db, sites: string[]): Promise<void> {
  await sql`update sign_ins set reader = true where not reader and site = any(${sites}::text[])`.execute(db);
}

/** Takes the right to run channels from a sign-in that a page of `site` holds. */
export async function demote(db: Db, signIn: SignInRow, site: string): Promise<SignInRow> {
  await db.updateTable("sign_ins").set({ reader: true, site }).where("id", "=", signIn.id).execute();
  return { ...signIn, reader: true, site };
}

/** The sign-ins of the caller's account: its own first, and then the newest. */
export async function listSignIns(db: Db, caller: SignInRow): Promise<SignInInfo[]> {
  const found = await db
    .selectFrom("sign_ins")
    .selectAll()
    .where("account", "=", caller.account)
    .where("expires_at", ">", now())
    .orderBy(sql`id = ${caller.id}`, "desc")
    .orderBy("expires_at", "desc")
    .limit(MOST_LISTED)
    .execute();
  return found.map(({ id, label, paired, reader, site, wallet_chain_id, created_at, expires_at }) => ({
    id,
    label: label ?? undefined,
    current: id === caller.id,
    paired,
    reader,
    site: site ?? undefined,
    chainId: wallet_chain_id ?? undefined,
    createdAt: created_at === null ? undefined : toIsoTime(created_at),
    expiresAt: toIsoTime(expires_at),
  }));
}
