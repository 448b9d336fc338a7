import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { Readable } from "node:stream";
import { json } from "node:stream/consumers";
import { after, describe, test } from "node:test";
import * as fc from "fast-check";
import { createMessage, generateKey, sign } from "openpgp";
import { bytesToHex, maxUint256, numberToHex } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { startPushService } from "../../devnet/push-service/index.ts";
import { startRelayer } from "../../relayer/app/relayer.ts";
import { parseConfig } from "../../relayer/config/config.ts";
import { openDatabase } from "../../relayer/db/open.ts";
import { pushPayload } from "../../relayer/delivery/payload.ts";
import { openPushQueue } from "../../relayer/delivery/queue.ts";
import { parseCid } from "../../relayer/documents/cid.ts";
import { fetchFile } from "../../relayer/documents/gateways.ts";
import { applyLogs } from "../../relayer/history/history.ts";
import { startJobs } from "../../relayer/jobs/jobs.ts";
import { verifyText } from "../../relayer/push-compat/proofs.ts";
import { createLogger } from "../../relayer/support/log.ts";
import { createMetrics } from "../../relayer/support/metrics.ts";
import { Problem } from "../../relayer/support/problem.ts";
import { now } from "../../relayer/support/time.ts";
import { generateVapidKey } from "../../relayer/transports/webpush/keys.ts";
import { toAccount } from "../../sdk/address.ts";
import { createClient } from "../../sdk/client.ts";
import { channelCreated, freshAddress, log, sent } from "../support/logs.ts";
import { startPostgres, withoutPostgres } from "../support/postgres.ts";
import { eventually } from "../support/wait.ts";
import * as inputs from "./inputs.ts";

const { runs } = inputs;
const MIB = 2 ** 20;

describe("a relayer", { skip: withoutPostgres() }, async () => {
  // Stands in for a node that is down, since logs are handed over directly, and for a gateway with a 20 MiB answer.
  const outside = createServer(({ url }, response) => {
    if (url.includes(inputs.CIDS[0])) Readable.from(Array(20).fill(Buffer.alloc(MIB, " "))).pipe(response);
    else response.writeHead(503).end();
  }).listen(0, "127.0.0.1");
  const [postgres, pushService] = await Promise.all([startPostgres(), startPushService({ port: 0 })]);
  const outsideUrl = `http://127.0.0.1:${outside.address().port}`;
  const vapid = generateVapidKey();
  const settings = {
    ...{ dev: true, port: 0, database: postgres.url, logLevel: "silent", ipfs: { gateways: [outsideUrl] } },
    vapid: { subject: "mailto:ops@belfry.example", privateKey: vapid.privateKey },
    chains: [{ chainId: 1, rpc: outsideUrl, comm: freshAddress(), token: freshAddress(), core: freshAddress() }],
  };
  const relayer = await startRelayer(settings);
  const database = await openDatabase(postgres.url);
  const { db } = database;
  const jobs = await startJobs(database, createLogger("silent"));
  const history = { config: parseConfig(settings), pushQueue: await openPushQueue(jobs), metrics: createMetrics() };
  after(async () => {
    outside.close().closeAllConnections();
    await Promise.all([relayer.stop(), jobs.stop(), pushService.stop()]);
    await database.close();
    await postgres.stop();
  });

  const apply = (...logs) => applyLogs(db, history, logs);
  const signer = privateKeyToAccount(generatePrivateKey());
  const owner = toAccount(signer.address);
  const client = createClient({ url: relayer.url, signer });
  await apply(...channelCreated(now() - 60, owner));
  await client.signIn();
  const headers = { authorization: `Bearer ${client.token}`, "content-type": "application/json" };
  const sendPath = `/v1/channels/${owner}/notifications`;

  describe("at ten times a limit", () => {
    /** Declares a length and sends one byte, so an answer shows that the body was not waited for. */
    async function announce(path, bytes) {
      const asking = request(relayer.url + path, { method: "POST", headers: { ...headers, "content-length": bytes } });
      asking.write("{");
      const [response] = await once(asking, "response");
      const { detail } = await json(response);
      asking.destroy();
      return detail;
    }

    test("refuses a request body unread", async () =>
      assert.match(await announce(sendPath, 10 * MIB), /limit of 1048576 bytes/));
    test("refuses an upload unread", async () =>
      assert.match(await announce("/v1/documents", 20 * MIB), /limit of 2097152 bytes/));
    test("stops fetching a document", () => {
      const bounds = { maxBytes: history.config.limits.documentBytes, signal: new AbortController().signal };
      return assert.rejects(
        fetchFile(parseCid(inputs.CIDS[0]), [outsideUrl], bounds),
        /sent more than 2[0-9]{6} bytes/,
      );
    });
    test("refuses an identity before it parses it", async () => {
      const logged = sent(1, now(), owner, "?".repeat(1280 * 1024));
      await apply(logged);
      assert.match((await client.transaction(logged.transactionHash)).notifications[0].reason, /limit is 131072/);
    });
    test("refuses a title", () => assert.rejects(client.send(owner, { title: "a".repeat(2500) }), /limit of 250 /));
    test("refuses a body", () =>
      assert.rejects(client.send(owner, { title: "Title", body: "a".repeat(80_000) }), /limit of 8000 /));
    test("refuses recipients before it reads one", () =>
      assert.rejects(client.send(owner, { title: "Title", to: Array(100_000).fill("?") }), /limit is 10000/));
    test("keeps 20 devices", async () => {
      const reader = createClient({ url: relayer.url, signer: privateKeyToAccount(generatePrivateKey()) });
      for (let added = 0; added < 200; added++)
        await reader.addDevice(pushService.createDevice(vapid.publicKey).subscription);
      assert.equal((await reader.devices()).length, 20);
    });
    test("cuts a push", () => {
      const outgoing = { id: "0", channel: owner, content: { title: "Title", body: "😀".repeat(7000) } };
      const payload = pushPayload(outgoing, { inboxUrl: relayer.url, maxBytes: 2800 });
      assert.ok(Buffer.byteLength(payload) <= 2800);
      assert.match(JSON.parse(payload).notification.body, /^(😀)+…$/u);
    });
  });

  test("stores and serves whatever a stranger can make the contracts log", async () => {
    const blocks = fc.record({
      profile: inputs.identityOf(inputs.profileJson),
      identities: fc.array(inputs.identityOf(inputs.notificationJson), { minLength: 4, maxLength: 8 }),
      ...{ settings: inputs.settings, description: inputs.text, choices: inputs.choices, baseChannel: inputs.caip },
      reason: fc.uint8Array().map((bytes) => bytesToHex(bytes)),
      amount: fc.bigInt(0n, maxUint256),
    });
    const statuses = new Set();
    const property = fc.asyncProperty(blocks, async (block) => {
      const { profile, identities, settings, description, choices, baseChannel, reason, amount } = block;
      const [channel, at] = [freshAddress(), now()];
      const request = { requestId: numberToHex(amount, { size: 32 }), requester: channel, chainId: 10n };
      const notifications = identities.map((identity) => ["SendNotification", { recipient: owner, identity }]);
      const logs = (events) => events.map(([name, args]) => log(1, at, name, { channel, user: owner, ...args }));
      await apply(
        ...channelCreated(at, channel),
        ...logs([
          ["UpdateChannel", { identity: profile, amount }],
          ["ChannelNotifcationSettingsAdded", { options: amount, settings, description }],
          ["Subscribe", {}],
          ["UserNotifcationSettingsAdded", { notifID: amount, settings: choices }],
          ["ChannelAlias", { chainName: description, chainID: 1n, owner: channel, baseChannel }],
          ["RequestExecuted", { ...request, success: false, reason, credited: amount }],
          ...notifications,
        ]),
      );
      const stored = await db.selectFrom("notifications").select("status").where("sender", "=", channel).execute();
      assert.equal(stored.length, identities.length);
      for (const { status } of stored) statuses.add(status);
      await Promise.all([client.channel(channel), client.inbox({ channel })]);
    });
    await fc.assert(property, runs(40));
    await client.subscriptions();
    assert.ok(statuses.has("accepted") && statuses.has("refused"));
    await eventually(async () => {
      assert.deepEqual(await db.selectFrom("deliveries").selectAll().where("open_jobs", "<>", 0).execute(), []);
    });
  });

  test("accepts a damaged draft or blames its sender", async () => {
    const sound = inputs.damaged({ title: "Title", body: "Body", to: owner, topic: "loan", idempotencyKey: "key" });
    const property = fc.asyncProperty(fc.oneof(sound, inputs.draftJson), async (body) => {
      const response = await fetch(relayer.url + sendPath, { method: "POST", headers, body });
      const answer = await response.text();
      assert.ok([202, 400, 409].includes(response.status), answer);
    });
    await fc.assert(property, runs(100));
  });

  test("takes a damaged Push proof only for its own signer", async () => {
    const domain = { name: "EPNS COMM V1", chainId: 1, verifyingContract: owner };
    const types = { Data: [{ name: "data", type: "string" }] };
    const typed = await signer.signTypedData({ domain, types, primaryType: "Data", message: { data: "Hi" } });
    const { privateKey: signingKeys } = await generateKey({ userIDs: [{ name: "Stranger" }], format: "object" });
    const armored = await sign({ message: await createMessage({ text: "Hi" }), signingKeys, detached: true });
    const verify = (proof) => verifyText(db, proof, "Hi", { signers: [owner], domains: [domain] });
    const { digest } = await verify(`eip712v2:${typed}`);

    const property = fc.asyncProperty(inputs.mutated(`eip712v2:${typed}`, `pgpv4:${armored}`), async (proof) => {
      const outcome = await verify(proof).catch((error) => error);
      if (outcome instanceof Problem) return assert.equal(outcome.status, 403);
      assert.deepEqual(outcome, { signer: owner, signedAt: null, digest });
      assert.match(proof, /^eip712v2:/);
    });
    await fc.assert(property, runs(150));
  });
});
