import { hash } from "node:crypto";
import { sql } from "kysely";
import { FormatError } from "../../sdk/format-error.ts";
import { decodeUtf8 } from "../../sdk/identity.ts";
import { type Fields, parseFields } from "../../sdk/text.ts";
import type { Db } from "../db/database.ts";
import { json } from "../db/rows.ts";
import { now } from "../support/time.ts";
import { cidOfBlock, parseCid, RAW } from "./cid.ts";

export type Found = { document: Fields } | { refusal: string };

/** The most that one call of `findDocuments` loads, besides its first document. */
const LOADED_BYTES = 8 * 2 ** 20;
/** Seconds for which a CID that was given up on is refused. After that, naming it starts a new search. */
const GIVEN_UP_FOR = 60;

/**
 * What is known of each CID, by its text as given. Those left out are for {@link wantDocuments}: the unknown ones, and
 * the largest when there is too much to load at once, which the fetcher then settles one at a time.
 */
export async function findDocuments(trx: Db, cids: string[]): Promise<Map<string, Found>> {
  const { spellings, refusals } = groupSpellings(cids);
  const found = new Map<string, Found>(refusals);
  if (spellings.size === 0) return found;

  const { rows } = await sql<{ cid: string; bytes: Uint8Array | null; refusal: string | null }>`
    with asked as (select jsonb_array_elements_text(${json([...spellings.keys()])}) as cid),
    known as (
      select cid, sha256, refusal, sum(octet_length(bytes)) over smallest_first - octet_length(bytes) as loaded_before
      from asked join documents using (cid) left join document_contents using (sha256)
      window smallest_first as (order by octet_length(bytes), cid)
    )
    select cid, bytes, refusal from known left join document_contents using (sha256)
    where refusal is not null or loaded_before < ${LOADED_BYTES}
    union all
    select cid, null, null from asked join document_wants using (cid)
    where given_up_at > ${now() - GIVEN_UP_FOR} and cid not in (select cid from known)
  `.execute(trx);

  for (const { cid, bytes, refusal } of rows) {
    const outcome = bytes
      ? { document: parseDocument(bytes) }
      : { refusal: refusal ?? `No gateway had ${cid}. Pin the document on IPFS, or upload it to this relayer.` };
    for (const spelling of spellings.get(cid) ?? []) found.set(spelling, outcome);
  }
  return found;
}

/** Has the fetcher look for these CIDs, and report on each once it is settled. Malformed ones are passed over. */
export async function wantDocuments(trx: Db, cids: string[]): Promise<void> {
  const wants = [...groupSpellings(cids).spellings].map(([cid, spellings]) => ({ cid, spellings }));
  if (wants.length === 0) return;
  // Updating also locks the row, so the fetcher cannot settle it without seeing what this transaction wrote.
  await sql`
    insert into document_wants as want (cid, spellings, wanted_at, due_at)
    select cid, spellings, ${now()}, ${Date.now()}
    from jsonb_to_recordset(${json(wants)}) as wanted (cid text, spellings text[]) order by cid
    on conflict (cid) do update set
      spellings = array(select distinct unnest(want.spellings || excluded.spellings)),
      wanted_at = excluded.wanted_at,
      attempts = case when want.given_up_at is null then want.attempts else 0 end,
      due_at = case when want.given_up_at is null then want.due_at else excluded.due_at end,
      given_up_at = null
  `.execute(trx);
}

/**
 * Stores an upload, and gives the CID that `ipfs add --cid-version 1` would. It is also found by its `Qm…` CID and as
 * one raw block. Throws a `FormatError` unless it is a JSON object.
 */
export async function saveDocument(trx: Db, bytes: Uint8Array): Promise<string> {
  parseDocument(bytes);
  const { cidOfFile } = await import("./unixfs.ts");
  const cid = cidOfFile(bytes, 1);
  await storeContent(trx, [cid, cidOfFile(bytes, 0).toV1(), cidOfBlock(RAW, bytes)].map(String), bytes);
  return cid.toString();
}

/** A stored document, byte for byte. Throws a `FormatError` for a malformed CID. */
export async function documentBytes(db: Db, cid: string): Promise<Uint8Array | undefined> {
  const row = await db
    .selectFrom("documents")
    .innerJoin("document_contents", "document_contents.sha256", "documents.sha256")
    .select("bytes")
    .where("cid", "=", parseCid(cid).toString())
    .executeTakeFirst();
  return row?.bytes;
}

/** Stores bytes that {@link parseDocument} accepts, under CIDs that have been checked against them. */
export async function storeContent(trx: Db, cids: string[], bytes: Uint8Array): Promise<void> {
  const sha256 = hash("sha256", bytes);
  await trx
    .insertInto("document_contents")
    .values({ sha256, bytes })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  await trx
    .insertInto("documents")
    .values([...new Set(cids)].map((cid) => ({ cid, sha256 })))
    .onConflict((conflict) => conflict.column("cid").doUpdateSet({ sha256, refusal: null }))
    .execute();
}

export async function storeRefusal(trx: Db, cid: string, refusal: string): Promise<void> {
  await trx
    .insertInto("documents")
    .values({ cid, refusal })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

export function parseDocument(bytes: Uint8Array): Fields {
  return parseFields(decodeUtf8(bytes, "The document"), "The document");
}

function groupSpellings(texts: string[]): { spellings: Map<string, string[]>; refusals: [string, Found][] } {
  const spellings = new Map<string, string[]>();
  const refusals: [string, Found][] = [];
  for (const text of new Set(texts)) {
    try {
      const cid = parseCid(text).toString();
      const group = spellings.get(cid) ?? [];
      group.push(text);
      spellings.set(cid, group);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      refusals.push([text, { refusal: error.message }]);
    }
  }
  return { spellings, refusals };
}
