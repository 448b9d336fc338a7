import assert from "node:assert/strict";
import { after, test } from "node:test";
import { sql } from "kysely";
import { pruneBatch } from "../../../relayer/app/pruning.ts";
import { findRequest } from "../../../relayer/bridge/progress.ts";
import { parseConfig } from "../../../relayer/config/config.ts";
import { openDatabase } from "../../../relayer/db/open.ts";
import { openPushQueue } from "../../../relayer/delivery/queue.ts";
import { applyLogs } from "../../../relayer/history/history.ts";
import { startJobs } from "../../../relayer/jobs/jobs.ts";
import { createLogger } from "../../../relayer/support/log.ts";
import { createMetrics } from "../../../relayer/support/metrics.ts";
import { DAY, now } from "../../../relayer/support/time.ts";
import { generateVapidKey } from "../../../relayer/transports/webpush/keys.ts";
import { channelCreated, freshAddress, log, sent } from "../../support/logs.ts";

const database = await openDatabase("memory");
const { db } = database;
const jobs = await startJobs(database, createLogger("warn"));
after(() => jobs.stop().then(database.close));

const [OLD, RECENT] = [now() - 91 * DAY, now() - 89 * DAY];
const account = freshAddress();

async function insert(table: string, shared: object, ...rows: object[]): Promise<void> {
  for (const own of rows) {
    const row = { ...shared, ...own };
    const columns = sql.join(Object.keys(row).map((column) => sql.id(column)));
    await sql`insert into ${sql.table(table)} (${columns}) values (${sql.join(Object.values(row))})`.execute(db);
  }
}

async function left(table: string, column: string): Promise<unknown[]> {
  const query = sql<{ value: unknown }>`select ${sql.id(column)} as value from ${sql.table(table)} order by 1`;
  return (await query.execute(db)).rows.map(({ value }) => value);
}

async function sweep(retention: number | "forever" = 90): Promise<number> {
  let batches = 1;
  while (await pruneBatch({ db, metrics: createMetrics() }, retention)) batches++;
  return batches;
}

test("old notifications go in batches with what hangs on them, unless something is left to do", async () => {
  const place = { chain_id: 0, seq: 1, at: OLD, channel: account };
  const many = Array.from({ length: 60 }, (_, index) => ({ id: `old ${index}` }));
  const kept = [{ id: "pushing" }, { id: "recent", at: RECENT }, { id: "scheduled", status: "scheduled" }];
  await insert("notifications", { ...place, sender: account, status: "accepted", origin: "api" }, ...many, ...kept);
  const hanging = { notification_id: "old 0" };
  await insert("deliveries", {}, hanging, { notification_id: "pushing", open_jobs: 1 });
  await insert("read_marks", { account }, hanging, { notification_id: "recent" });
  await insert("trigger_effects", { ...place, trigger: "t" }, hanging, { key: "old" }, { key: "recent", at: RECENT });

  await sweep("forever");
  assert.equal((await left("notifications", "id")).length, 63);
  assert.ok((await sweep()) > 1);
  assert.deepEqual(await left("notifications", "id"), ["pushing", "recent", "scheduled"]);
  assert.deepEqual(await left("read_marks", "notification_id"), ["recent"]);
  assert.deepEqual(await left("trigger_effects", "key"), ["recent"]);
});

test("what has expired goes whatever the retention, and devices stay", async () => {
  const [past, future] = [now() - 1, now() + DAY];
  await insert(
    "sign_ins",
    { account },
    { token_hash: "ended", expires_at: past },
    { token_hash: "on", expires_at: future },
  );
  await insert("devices", { account, endpoint: "", p256dh: "", auth: "", vapid_public_key: "" }, { sign_in: "ended" });
  await insert("sign_in_nonces", {}, { nonce: "ended", expires_at: past }, { nonce: "on", expires_at: future });
  await insert("rate_limits", {}, { key: "ended", expire: past * 1000 }, { key: "on", expire: future * 1000 });
  await sweep("forever");
  assert.deepEqual(await left("sign_ins", "token_hash"), ["on"]);
  assert.deepEqual(await left("sign_in_nonces", "nonce"), ["on"]);
  assert.deepEqual(await left("rate_limits", "key"), ["on"]);
  assert.deepEqual(await left("devices", "sign_in"), ["ended"]);
});

test("the outbox keeps what is open, what is waited for, and a key's last nonce", async () => {
  const long = new Date(OLD * 1000);
  const call = { chain_id: 1, sender: account, recipient: account, data: "0x", value: 0, gas: 0, max_cost: 0 };
  await insert(
    "transactions",
    { ...call, purpose: "sponsor", final: true, paid_at: long },
    { id: "unmined", paid_at: null },
    { id: "old", nonce: 0 },
    { id: "awaited", nonce: 1 },
    { id: "last", nonce: 2 },
    { id: "open", final: false, paid_at: null },
  );
  const signed = { chain_id: 1, action: "subscribe", signer: account, channel: account, nonce: 0, expiry: 0 };
  await insert(
    "sponsored_calls",
    { ...signed, data: "0x", gas_limit: 0, cost: 0, changed_at: long },
    { id: "done", status: "done", transaction_id: "old" },
    { id: "sent", status: "sent", transaction_id: "awaited" },
  );
  await sweep();
  assert.deepEqual(await left("sponsored_calls", "id"), ["sent"]);
  assert.deepEqual(await left("transactions", "id"), ["awaited", "last", "open"]);
});

test("a refunded request reads the same without its tasks", async () => {
  const logged = { at: OLD, transaction_hash: "0x01", account, amount: String(10n ** 18n) };
  const onHub = { ...logged, chain_id: 1, spoke_chain_id: 2 };
  await insert("bridge_requests", logged, { chain_id: 2, seq: 1, id: "0xaa", kind: 1 });
  await insert("bridge_outcomes", onHub, { seq: 1, request_id: "0xaa", failure: "0x12345678" });
  await insert("bridge_refunds", onHub, { seq: 2, task_key: "back" });
  await insert(
    "bridge_tasks",
    { changed_at: OLD * 1000, stage: "tokens-arrived" },
    { key: "0xaa", task: { kind: "request" } },
    { key: "back", task: { kind: "refund" } },
    { key: "unexecuted", task: { kind: "request" } },
    { key: "unreturned", task: { kind: "refund" }, stage: null },
  );
  const before = await findRequest(db, "0xaa");
  assert.equal(before?.status, "refunded");
  await sweep();
  assert.deepEqual(await left("bridge_tasks", "key"), ["unexecuted", "unreturned"]);
  assert.deepEqual(await findRequest(db, "0xaa"), before);
});

test("a CID that is still named and an undated proof stay", async () => {
  await insert("channels", { address: freshAddress(), standing: {}, profile: {} }, { cid: "named" });
  const wants = ["named", "forgotten"].map((cid) => ({ cid, spellings: [cid] }));
  await insert("document_wants", { wanted_at: OLD, due_at: 0, given_up_at: OLD }, ...wants);
  const proof = { channel: account, recipient: account, used_at: OLD, sent: true };
  await insert("push_send_proofs", proof, { digest: "dated", signed_at: OLD }, { digest: "undated" });
  await sweep();
  assert.deepEqual(await left("document_wants", "cid"), ["named"]);
  assert.deepEqual(await left("push_send_proofs", "digest"), ["undated"]);
});

test("a relayer that catches up stores the whole registry, and no notification past retention", async () => {
  const vapid = { subject: "mailto:ops@belfry.example", privateKey: generateVapidKey().privateKey };
  const chains = [{ chainId: 1, rpc: "http://127.0.0.1", comm: account, token: account, core: account }];
  const history = {
    config: parseConfig({ vapid, chains }),
    pushQueue: await openPushQueue(jobs),
    metrics: createMetrics(),
  };
  const channel = freshAddress();
  const logs = [
    ...channelCreated(OLD - 2, channel),
    log(1, OLD - 1, "Subscribe", { channel, user: account }),
    sent(1, OLD, channel, "0+1+Old+"),
    sent(1, RECENT, channel, "0+1+Recent+"),
  ];
  await applyLogs(db, history, logs);
  const stored = await db.selectFrom("notifications").select("at").where("channel", "=", channel).execute();
  assert.deepEqual(stored, [{ at: RECENT }]);
  await sweep();
  assert.deepEqual(await left("subscription_events", "at"), [OLD - 1]);
});
