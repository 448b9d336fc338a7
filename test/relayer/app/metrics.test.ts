import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { after, describe, test } from "node:test";
import { parseAbiItem, parseEther } from "viem";
import { requestChannel } from "../../../devnet/channel.ts";
import { operatorToken } from "../../../relayer/accounts/operator-token.ts";
import { cachedReading } from "../../../relayer/app/gauges/reading.ts";
import { packageFile } from "../../../relayer/support/package-file.ts";
import { onEvent, onPoll } from "../../../relayer/triggers/index.ts";
import { createClient } from "../../../sdk/client.ts";
import { newContract } from "../../support/contract-account.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { newKey } from "../../support/hubless.ts";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";
import { eventually } from "../../support/wait.ts";
import { spokeAccount } from "../bridge/fixture.ts";

test("any number of scrapes make one read, and do not wait for one that hangs", async () => {
  for (const [answer, expected] of [
    [Promise.resolve(7), { value: 7, up: true }],
    [new Promise(() => {}), { value: undefined, up: false }],
  ]) {
    let reads = 0;
    const reading = cachedReading(() => {
      reads++;
      return answer;
    });
    await Promise.all([reading(), reading()]);
    assert.deepEqual([await reading(), reads], [expected, 1]);
  }
});

describe("/metrics and /v1/status", { skip: withoutPostgres() }, async () => {
  const [devnet, postgres] = await Promise.all([startTestDevnet({ relayer: false }), startPostgres()]);
  const { hub, spoke, roles, relayerConfig } = devnet;

  let spokeIsDown = false;
  const node = createServer(async (request, response) => {
    const call = { method: "POST", headers: { "content-type": "application/json" }, body: await text(request) };
    if (spokeIsDown) response.writeHead(503).end();
    else response.end(await (await fetch(spoke.rpc, call)).text());
  }).listen(0, "127.0.0.1");
  after(async () => {
    spokeIsDown = true;
    await devnet.stop();
    node.close();
    await postgres.stop();
  });

  const [owner, reader, requester] = [
    await devnet.newAccount(),
    await devnet.newAccount(),
    await spokeAccount(devnet, 50),
  ];
  const rpc = `http://127.0.0.1:${node.address().port}/secret-api-key`;
  const event = parseAbiItem("event Paused(address account)");
  const trigger = { name: "pauses", chainId: hub.chainId, address: hub.core.address, event, channel: owner.address };
  const [operator, multisig, bareContract] = [newKey(), await newContract(devnet), await newContract(devnet)];
  process.env.PRICES_API_KEY = "prices-password";
  const leak = `${rpc} refused secret-api-key, prices-password and ${relayerConfig.vapid.privateKey}`;
  const shared = {
    database: postgres.url,
    publicUrl: "http://127.0.0.1",
    logLevel: "silent",
    rateLimits: {},
    chains: relayerConfig.chains.map((chain) => (chain.chainId === spoke.chainId ? { ...chain, rpc } : chain)),
    operator: {
      privateKey: roles.demoDeveloper.privateKey,
      accounts: [operator.address, `eip155:${hub.chainId}:${multisig.address}`, bareContract.address],
    },
    triggers: [
      onEvent({ ...trigger, run: () => undefined }),
      onPoll({ name: "prices", channel: owner.address, intervalMs: 1000, run: () => Promise.reject(new Error(leak)) }),
    ],
  };
  // The process that is scraped follows no chain, holds no key and works no queue.
  const api = await devnet.startRelayer({ ...shared, roles: ["api"] });
  await devnet.startRelayer({ ...shared, roles: ["follower"] });

  const scrape = async ({ url } = api) => (await fetch(`${url}/metrics`)).text();
  const shows = (expected, relayer = api) =>
    eventually(async () => {
      const output = await scrape(relayer);
      const values = new Map(output.split("\n").map((line) => line.split(" ")));
      for (const [series, wanted] of Object.entries(expected)) {
        const value = Number(values.get(`belfry_${series}`));
        assert.ok(wanted === "some" ? value > 0 : value === wanted, `${series} is ${value}, not ${wanted}`);
      }
      return output;
    });
  const statusAs = async ({ token }) =>
    (await fetch(`${api.url}/v1/status`, { headers: token ? { authorization: `Bearer ${token}` } : {} })).json();
  const [onHub, onSpoke] = [hub, spoke].map(({ chainId }) => `chain="${chainId}"`);
  const sponsor = `${onSpoke},address="${roles.sponsor.address}"`;

  test("shows the work that waits for other processes, and then that it is done", async () => {
    await devnet.createChannel(owner);
    await devnet.write(hub, reader, hub.comm, "subscribe", [owner.address]);
    await devnet.subscriber(reader, api.url);
    await devnet.notify(hub, owner, "0+3+Title+Body", reader.address);
    await spoke.client.setBalance({ address: roles.sponsor.address, value: parseEther("1.5") });
    await hub.client.setAutomine(false);
    await requestChannel(spoke, requester, { name: "From afar" });
    await shows({
      'queue_jobs{lane="direct",state="due"}': 1,
      'queue_oldest_seconds{lane="direct"}': "some",
      [`requests_open{${onSpoke}}`]: 1,
      [`requests_oldest_seconds{${onSpoke}}`]: "some",
      [`transactions_waiting{${onHub}}`]: "some",
      [`key_balance_coins{${sponsor}}`]: 1.5,
      [`key_alarm_coins{${sponsor}}`]: 100,
      [`chain_state{${onSpoke},state="following"}`]: 1,
    });

    await hub.client.setAutomine(true);
    await hub.client.mine({ blocks: 1 });
    const delivery = await devnet.startRelayer({ ...shared, roles: ["delivery"] });
    await eventually(async () => assert.match(await scrape(delivery), /^belfry_pushes_total\{.*"accepted"\} 1$/m));
    await shows({
      'queue_jobs{lane="direct",state="due"}': 0,
      'queue_oldest_seconds{lane="direct"}': 0,
      [`requests_open{${onSpoke}}`]: 0,
      [`transactions_waiting{${onHub}}`]: 0,
      'trigger_lag_blocks{trigger="pauses"}': 0,
    });
    await delivery.stop();
  });

  test("the status covers the processes that do the work, also one that has stopped", async () => {
    const client = createClient({ url: api.url, signer: operator });
    await client.signIn();
    const ownCalls = async () =>
      [...(await scrape()).matchAll(/^belfry_rpc_calls_total.* (\d+)$/gm)].reduce((sum, [, count]) => sum + +count, 0);
    const status = await eventually(async () => {
      const found = await statusAs(client);
      const calls = found.chains.reduce((sum, { calls }) => sum + calls.lastHour, 0);
      assert.ok(calls > (await ownCalls()), "The follower's calls are missing");
      assert.partialDeepStrictEqual(found, {
        chains: [hub, spoke].map(({ chainId }) => ({ chainId, state: "following", lagBlocks: 0 })),
        triggers: [{ state: "running" }, { state: "failing" }],
        transports: [{ name: "webpush", lastHour: { accepted: 1 } }],
        keys: [
          {
            address: roles.sponsor.address,
            uses: ["sponsor"],
            chainId: spoke.chainId,
            balance: `${parseEther("1.5")}`,
          },
          { address: roles.demoDeveloper.address, uses: ["operator"] },
        ],
      });
      return found;
    });
    assert.deepEqual(
      status.processes.map(({ roles }) => roles),
      [["api"], ["follower"]],
    );
    assert.equal(status.triggers[1].error, `${new URL(rpc).origin} refused [hidden], [hidden] and [hidden]`);
  });

  test("the status is for the named accounts and the operator's token, and for no reader", async () => {
    const { url } = api;
    const [own, phone] = [createClient({ url, signer: operator }), createClient({ url })];
    await phone.pair((await own.createPairing()).code);
    const wallet = async ({ address }, { chainId }) => {
      const client = createClient({ url });
      await client.signIn({ address, chainId, signMessage: async () => `0x${"01".repeat(65)}` });
      return client;
    };
    for (const [client, refusal] of [
      [own],
      [await wallet(multisig, hub)],
      [await wallet(multisig, spoke), "not-operator"],
      [await wallet(bareContract, hub), "not-operator"],
      [createClient({ url, signer: owner }), "not-operator"],
      [phone, "reader-only"],
    ]) {
      assert.equal((await client.account()).operator, refusal ? undefined : true);
      assert.equal((await statusAs(client)).code, refusal);
    }
    assert.equal((await statusAs({ token: operatorToken(relayerConfig.vapid) })).chains.length, devnet.chains.length);
    assert.equal((await statusAs({})).code, "sign-in-needed");
  });

  test("has every metric that the manual and the alert rules name, and they name all of ours", async () => {
    const manual = ["docs/operations.md", "deploy/alerts.yml"]
      .map((path) => readFileSync(packageFile(path), "utf8"))
      .join();
    const named = new Set(manual.match(/\b(belfry|nodejs|process)_\w+/g).map((name) => name.replace(/_bucket$/, "")));
    const served = new Set((await scrape()).match(/(?<=^# TYPE )\w+/gm));
    assert.deepEqual([...named.difference(served)], []);
    assert.deepEqual(
      [...served.difference(named)].filter((name) => name.startsWith("belfry_")),
      [],
    );
  });

  test("keeps the last figures through an outage of a chain and then the database, and shows no secret", async () => {
    spokeIsDown = true;
    await shows({
      [`chain_state{${onSpoke},state="failing"}`]: 1,
      [`chain_lag_seconds{${onSpoke}}`]: "some",
      [`chain_lag_seconds{${onHub}}`]: 0,
    });
    const { chains, keys } = await statusAs({ token: operatorToken(relayerConfig.vapid) });
    assert.deepEqual(
      [chains[1].state, keys.find(({ chainId }) => chainId === spoke.chainId).balance],
      ["failing", undefined],
    );
    assert.doesNotMatch(chains[1].error, /secret-api-key/);
    await postgres.halt();
    const output = await shows({
      database_up: 0,
      [`requests_open{${onSpoke}}`]: 0,
      [`key_balance_up{${sponsor}}`]: 0,
      [`key_balance_coins{${sponsor}}`]: 1.5,
    });
    assert.doesNotMatch(output, /secret-api-key|:\/\/|[0-9a-f]{64}/);
    assert.ok(!output.includes(relayerConfig.vapid.privateKey));
    await postgres.resume();
  });
});
