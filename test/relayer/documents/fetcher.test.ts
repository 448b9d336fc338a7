import assert from "node:assert/strict";
import { after, type TestContext, test } from "node:test";
import * as fc from "fast-check";
import { base16 } from "multiformats/bases/base16";
import { base36 } from "multiformats/bases/base36";
import { CID } from "multiformats/cid";
import { create as createDigest } from "multiformats/hashes/digest";
import { type IpfsSettings, ipfsSettings } from "../../../relayer/config/ipfs.ts";
import type { Db } from "../../../relayer/db/database.ts";
import { openDatabase } from "../../../relayer/db/open.ts";
import { cidOfBlock, DAG_PB, RAW } from "../../../relayer/documents/cid.ts";
import { startDocumentFetcher } from "../../../relayer/documents/fetcher.ts";
import { type Found, findDocuments, saveDocument, wantDocuments } from "../../../relayer/documents/store.ts";
import { createLogger } from "../../../relayer/support/log.ts";
import { createMetrics } from "../../../relayer/support/metrics.ts";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";
import { eventually } from "../../support/wait.ts";
import { down, honest, numbers, startGateway, VECTORS } from "./gateway.ts";

const embedded = await openDatabase("memory");
after(() => embedded.close());

async function newGateway(t: TestContext) {
  const gateway = await startGateway();
  t.after(gateway.stop);
  return gateway;
}

async function newFetcher(t: TestContext, ipfs: Partial<IpfsSettings>, db: Db = embedded.db) {
  for (const table of ["document_wants", "documents"] as const) await db.deleteFrom(table).execute();
  const settled: [string, Found | undefined][] = [];
  const faults = { left: 0 };
  const fetcher = startDocumentFetcher({
    db,
    log: createLogger("silent"),
    settings: { ipfs: ipfsSettings.parse({ pollIntervalMs: 20, ...ipfs }), limits: { documentBytes: 2 * 2 ** 20 } },
    metrics: createMetrics(),
    async onSettled(trx, cids) {
      if (faults.left-- > 0) throw new Error("Injected");
      const found = await findDocuments(trx, cids);
      for (const cid of cids) settled.push([cid, found.get(cid)]);
    },
  });
  t.after(fetcher.stop);

  const outcome = (cid: CID | string) => eventually(() => new Map(settled).get(String(cid)) ?? false);
  const want = (...cids: (CID | string)[]) => wantDocuments(db, cids.map(String));
  const resolve = (cid: CID | string) => want(cid).then(() => outcome(cid));
  return { settled, faults, outcome, want, resolve, stop: fetcher.stop };
}

const refusalOf = (found: Found | undefined) => (found && "refusal" in found ? found.refusal : "not refused");
const named = (name: string) => Buffer.from(JSON.stringify({ name }));

test("files of one block and of many are fetched by either version of their CID", async (t) => {
  const gateway = await newGateway(t);
  const { resolve } = await newFetcher(t, { gateways: [`${gateway.url.replace("//", "//id:s%40fe@")}/ipfs/`] });
  for (const { length, v0, v1 } of VECTORS) {
    const bytes = numbers(length);
    assert.deepEqual([gateway.add(bytes, 0), gateway.add(bytes, 1)], [v0, v1]);
    for (const cid of [v0, v1]) assert.deepEqual(await resolve(cid), { document: JSON.parse(String(bytes)) });
  }
  const { accept, authorization } = gateway.requests[0]?.headers ?? {};
  assert.deepEqual([accept, authorization], ["application/vnd.ipld.raw", `Basic ${btoa("id:s@fe")}`]);
});

test("an upload gets the CID that IPFS gives it, and meets wants in every spelling", async (t) => {
  const { want, outcome, settled } = await newFetcher(t, {});
  for (const { length, v0, v1 } of VECTORS) {
    const cid = CID.parse(v1);
    const spellings = [v0, v1, v1.toUpperCase(), cid.toString(base36), cid.toString(base16)];
    for (const spelling of [...spellings, v1]) await want(spelling);
    assert.equal((await findDocuments(embedded.db, spellings)).size, 0);
    assert.equal(await saveDocument(embedded.db, numbers(length)), v1);
    for (const spelling of spellings) assert.ok("document" in (await outcome(spelling)));
  }
  assert.equal(settled.length, 15);
});

test("a CID that carries its content needs no gateway", async (t) => {
  const { resolve } = await newFetcher(t, {});
  assert.deepEqual(await resolve(CID.createV1(RAW, createDigest(0, named("In")))), { document: { name: "In" } });
});

test("nothing that a gateway does wrong is held against the CID", async (t) => {
  const [gateway, elsewhere] = [await newGateway(t), await newGateway(t)];
  const { want, outcome, settled } = await newFetcher(t, { gateways: [gateway.url], timeoutMs: 1000 });
  const faults: Record<string, typeof honest> = {
    down,
    lying: (response) => response.end(named("Forged")),
    oversized: (response) => response.end(Buffer.alloc(3 * 2 ** 20)),
    stalling: (response) => response.write("{"),
    failing: (response) => response.writeHead(504).end(),
    redirecting: (response) => response.writeHead(302, { location: `${elsewhere.url}${response.req.url}` }).end(),
  };
  for (const [name, fault] of Object.entries(faults)) {
    const cid = gateway.put(named(name));
    gateway.answer = fault;
    gateway.requests.length = settled.length = 0;
    await want(cid);
    await eventually(() => gateway.requests.length >= 2);
    assert.deepEqual(settled, [], name);
    gateway.answer = honest;
    assert.deepEqual(await outcome(cid), { document: { name } });
  }
  assert.equal(elsewhere.requests.length, 0);
});

test("neither a silent gateway nor a slow CID holds back the rest", async (t) => {
  const [silent, gateway] = [await newGateway(t), await newGateway(t)];
  silent.answer = () => {};
  const { want, resolve } = await newFetcher(t, { gateways: [silent.url, gateway.url], timeoutMs: 3_600_000 });
  await want(cidOfBlock(RAW, named("Nowhere")));
  await eventually(() => silent.requests.length === 1);
  assert.deepEqual(await resolve(gateway.put(named("Here"))), { document: { name: "Here" } });
});

test("what its own blocks prove to be no document is refused for good", async (t) => {
  const gateway = await newGateway(t);
  const { put, node } = gateway;
  const { resolve } = await newFetcher(t, { gateways: [gateway.url] });
  const nested = (depth: number): CID => (depth === 0 ? put("{}") : node({}, [nested(depth - 1)]));
  const cases: [CID, RegExp][] = [
    [put("Hello"), /not valid JSON/],
    [put("[]"), /must be a JSON object/],
    [put(Uint8Array.of(0xff)), /not UTF-8/],
    [put("{}", DAG_PB), /not name a UnixFS file/],
    [node({ type: "directory" }), /names a directory/],
    [node({ blockSizes: [2n ** 40n] }, [cidOfBlock(RAW, named("Never asked for"))]), /over the limit/],
    [node({ blockSizes: [1n] }, Array(3).fill(put(" ".repeat(2 ** 20)))), /over the limit/],
    [put(`{}${" ".repeat(2 * 2 ** 20 - 1)}`), /over the limit of 2097152/],
    [node({}, Array(1024).fill(put(""))), /more than 1024 blocks/],
    [nested(17), /more than 16 deep/],
    [node({}, [put("{}", 0x71)]), /codec 0x71/],
  ];
  for (const [cid, reason] of cases) assert.match(refusalOf(await resolve(cid)), reason);
  for (const cid of [nested(16), put(`{}${" ".repeat(2 * 2 ** 20 - 2)}`)]) {
    assert.deepEqual(await resolve(cid), { document: {} });
  }
});

test("a CID that was given up on is settled again by an upload", async (t) => {
  const { resolve, settled } = await newFetcher(t, { giveUpAfterSeconds: 1 });
  const cid = String(cidOfBlock(RAW, named("Late")));
  assert.match(refusalOf(await resolve(cid)), /No gateway had/);
  await saveDocument(embedded.db, named("Late"));
  await eventually(() => assert.deepEqual(settled.slice(1), [[cid, { document: { name: "Late" } }]]));
});

test("a want outlives a failure to act on its document", async (t) => {
  const { resolve, faults } = await newFetcher(t, {});
  faults.left = 2;
  assert.deepEqual(await resolve(await saveDocument(embedded.db, named("Kept"))), { document: { name: "Kept" } });
});

test("documents that are too much to load at once are left to the fetcher", async (t) => {
  const { resolve } = await newFetcher(t, {});
  const cids = [];
  for (const letter of "abcdef") cids.push(await saveDocument(embedded.db, named(letter.repeat(2_000_000))));
  const small = await saveDocument(embedded.db, named("Small"));
  const found = await findDocuments(embedded.db, [...cids, small]);
  assert.deepEqual([found.size, found.has(small)], [6, true]);
  assert.ok("document" in (await resolve(String(cids.find((cid) => !found.has(cid))))));
});

test("text that is no usable CID is refused at once", async () => {
  const [{ v0, v1 }] = VECTORS;
  const sha1 = String(CID.createV1(RAW, createDigest(0x11, new Uint8Array(20))));
  const cutShort = String(CID.createV1(RAW, createDigest(0x12, new Uint8Array(2))));
  const random = await fc.sample(fc.string({ unit: "binary" }), { seed: 1, numRuns: 200 });
  const texts = [v0.slice(0, -1), `${v1}aa`, `${v1}\0`, "z".repeat(1e6), sha1, cutShort, ...random];
  await wantDocuments(embedded.db, texts);
  const found = await findDocuments(embedded.db, texts);
  for (const text of texts) assert.match(refusalOf(found.get(text)), /is not a CID|hash other than sha2-256/);
});

test("two processes fetch and settle each document once", { skip: withoutPostgres() }, async (t) => {
  const postgres = await startPostgres();
  const databases = [await openDatabase(postgres.url), await openDatabase(postgres.url)] as const;
  const gateway = await newGateway(t);
  const one = await newFetcher(t, { gateways: [gateway.url] }, databases[0].db);
  const other = await newFetcher(t, { gateways: [gateway.url] }, databases[1].db);
  t.after(() => Promise.all(databases.map(({ close }) => close())).then(postgres.stop));

  const cids = Array.from({ length: 60 }, (_, index) => String(gateway.put(named(`${index}`))));
  const uploaded = await saveDocument(databases[1].db, named("Uploaded"));
  await one.want(...cids, uploaded);
  const settled = () => [...one.settled, ...other.settled].filter(([, found]) => found).map(([cid]) => cid);
  await eventually(() => settled().length >= 61);
  await Promise.all([one.stop(), other.stop()]);
  assert.deepEqual([settled().sort(), gateway.requests.length], [[...cids, uploaded].sort(), 60]);
});
