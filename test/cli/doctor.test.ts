import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { after, test } from "node:test";
import { erc20Abi, getAbiItem, parseAbiItem } from "viem";
import { checkDomains, checkProxy, checkPublicUrl } from "../../cli/doctor/access.ts";
import { checkConfig } from "../../cli/doctor/checks.ts";
import { judgeRecent } from "../../cli/doctor/running.ts";
import { probePort } from "../../devnet/ports.ts";
import { parseConfig } from "../../relayer/config/config.ts";
import { generateVapidKey } from "../../relayer/transports/webpush/keys.ts";
import { onEvent, onPoll } from "../../relayer/triggers/index.ts";
import { createClient } from "../../sdk/client.ts";
import { pushCommAbi } from "../../sdk/generated/abi.ts";
import { startChannel } from "../relayer/triggers/fixture.ts";
import { freshAddress } from "../support/logs.ts";
import { startPostgres, withoutPostgres } from "../support/postgres.ts";
import { eventually } from "../support/wait.ts";

const { devnet, owner, account, channel, settings } = await startChannel();
const { hub, spoke, roles, write } = devnet;
after(() => devnet.stop());

const { bridge, sponsor, chains, ...common } = devnet.relayerConfig;
const base = { ...common, ...settings, chains: chains.slice(0, 2) };
const faultsOf = async (config) =>
  (await checkConfig(parseConfig({ ...base, ...config })))
    .filter(({ status, check }) => status !== "ok" && check !== "Bridge key")
    .map(({ status, check, detail }) => `${status} ${check}: ${detail}`);
function assertFaults(faults, patterns) {
  assert.equal(faults.length, patterns.length, faults.join("\n"));
  for (const [index, pattern] of patterns.entries()) assert.match(faults[index], pattern);
}
const Transfer = getAbiItem({ abi: erc20Abi, name: "Transfer" });
const trigger = (name, more = {}) =>
  onEvent({
    ...{ name, channel, chainId: spoke.chainId, address: spoke.token.address, event: Transfer },
    run: ({ args }) => ({ to: args.to, title: "Paid" }),
    ...more,
  });

async function serve(t, answer) {
  const server = createServer(answer);
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

test("each way in which a trigger would send nothing is a fault, and a sound trigger has none", async () => {
  const [closed, foreign, listed] = [await devnet.newAccount(), await devnet.newAccount(), freshAddress()];
  for (const creator of [closed, foreign]) await devnet.createChannel(creator);
  await write(hub, closed, hub.core, "deactivateChannel", []);
  await write(spoke, roles.faucet, spoke.token, "transfer", [account.address, 1n]);
  const fail = () => Promise.reject(new Error("No price"));
  const proxy = { address: spoke.comm.address, run: () => undefined };

  const triggers = [
    trigger("sound"),
    trigger("listed", { channel: listed }),
    trigger("behind-proxy", { ...proxy, event: getAbiItem({ abi: pushCommAbi, name: "Unsubscribe" }) }),
    trigger("no-channel", { channel: freshAddress() }),
    trigger("closed", { channel: closed.address }),
    trigger("foreign", { channel: foreign.address }),
    trigger("wrong-chain", { address: hub.token.address }),
    trigger("wrong-types", { event: parseAbiItem("event Transfer(address indexed, address indexed, uint128)") }),
    trigger("not-behind-proxy", proxy),
    trigger("wrong-indexed", { event: parseAbiItem("event Transfer(address, address, uint256)") }),
    trigger("future", { startBlock: 21_000_000 }),
    trigger("throws", { run: fail }),
    trigger("faulty", { run: ({ args }) => ({ to: args.user, title: "Paid" }) }),
    trigger("category", { run: () => ({ title: "Paid", category: 1 }) }),
    onPoll({ name: "poll", channel, intervalMs: 1000, run: fail }),
  ];
  assertFaults(await faultsOf({ triggers, channels: [{ address: listed, name: "Listed" }] }), [
    /^problem Trigger no-channel: There is no channel/,
    /^problem Trigger closed: .* is deactivated/,
    /^problem Trigger foreign: .* neither the channel nor its delegate/,
    /^problem Trigger wrong-chain: There is no contract/,
    /^problem Trigger wrong-types: .* does not emit Transfer\(address,address,uint128\)/,
    /^warning Trigger not-behind-proxy: Transfer.* was not found/,
    /^problem Trigger wrong-indexed: .* indexed/,
    /^problem Trigger future: Its startBlock/,
    /^problem Trigger throws: .* No price/,
    /^problem Trigger faulty: .* "to" is undefined/,
    /^problem Trigger category: .* category 1/,
    /^problem Trigger poll: .* No price/,
  ]);
});

test("every address of a trigger is checked", async () => {
  const address = [...Array(25).fill(spoke.token.address), freshAddress()];
  assertFaults(await faultsOf({ triggers: [trigger("many", { address })] }), [
    /^problem Trigger many: There is no contract/,
  ]);
});

test("a relayer that nobody can send through, or that never reads its events, has a fault", async () => {
  assertFaults(await faultsOf({ chains: [] }), [/^problem Channels: There is no hub/]);
  assertFaults(await faultsOf({ servedChannels: [] }), [/^problem Channels: servedChannels is empty/]);
  assertFaults(await faultsOf({ servedChannels: [freshAddress()] }), [/^problem Channels: There is no channel/]);
  const slow = [chains[0], { ...chains[1], confirmations: 1e6 }];
  assertFaults(await faultsOf({ chains: slow, triggers: [trigger("slow")] }), [
    /^problem Trigger slow: .* confirmations/,
  ]);
});

test("settings that keep browsers out", () => {
  const config = (more) => parseConfig({ ...base, dev: false, publicUrl: "https://alerts.loans.test", ...more });
  const status = (check, more) =>
    [check(config(more), {})]
      .flat()
      .map((verdict) => verdict.status)
      .join();
  const domains = (...list) => ({ signIn: { domains: list } });
  const readers = (...list) => ({ signIn: { readerDomains: list } });
  assert.match(
    JSON.stringify(checkDomains(config({ signIn: { readerDomains: ["app.test"], domains: ["admin.test"] } }))),
    /app.test can read and subscribe.*admin.test can also run channels.*to signIn.readerDomains/,
  );
  for (const [check, more, expected] of [
    [checkPublicUrl, { publicUrl: undefined }, "warning"],
    [checkPublicUrl, { publicUrl: undefined, host: "0.0.0.0" }, "problem"],
    [checkPublicUrl, { publicUrl: undefined, ...domains("app.loans.test") }, "problem"],
    [checkPublicUrl, { publicUrl: "http://alerts.loans.test" }, "problem"],
    [checkPublicUrl, { publicUrl: "https://belfry.example.com" }, "warning"],
    [checkPublicUrl, { dev: true }, "problem"],
    [checkDomains, {}, "warning"],
    [checkDomains, domains("App.loans.test", "localhost:5173"), "ok"],
    [checkDomains, domains("app.example.com"), "warning"],
    [checkPublicUrl, { publicUrl: undefined, ...readers("app.loans.test") }, "problem"],
    [checkDomains, { ...readers("loans.test"), cors: { origins: ["https://loans.test"] } }, "ok"],
    [checkDomains, readers("app.example.com"), "warning"],
    [checkDomains, readers("alerts.loans.test"), "warning"],
    [checkDomains, { ...domains("loans.test"), cors: { origins: ["https://www.loans.test"] } }, "warning"],
    [checkProxy, {}, "problem"],
    [checkProxy, { rateLimits: false }, "ok"],
    [checkProxy, { trustProxy: ["loopback"] }, "ok"],
    [checkProxy, { trustProxy: ["10.0.0.0/8"] }, "problem"],
    [checkProxy, { trustProxy: ["10.0.0.0/8"], host: "0.0.0.0" }, "ok"],
    [checkProxy, { trustProxy: ["0.0.0.0/0"] }, "warning"],
  ]) {
    assert.equal(status(check, more), expected, `${check.name} ${JSON.stringify(more)}`);
  }
});

test("each gateway is asked for the probe block", async (t) => {
  const url = await serve(t, ({ url: path }, response) => {
    if (path.startsWith("/secret/")) response.writeHead(401).end();
    else if (path.startsWith("/site/")) response.end("<html>");
    else response.writeHead(path === "/ipfs/bafkqaaa?format=raw" ? 200 : 404).end();
  });
  const gateways = [
    url,
    `${url}/other`,
    `${url}/secret`,
    `${url}/site`,
    `http://127.0.0.1:${await probePort(0)}/secret`,
  ];
  assertFaults(await faultsOf({ chains: [chains[0]], ipfs: { gateways } }), [
    /^warning IPFS gateway: .* 404/,
    /^problem IPFS gateway: (?!.*secret).* 401/,
    /^problem IPFS gateway: .* not with raw blocks/,
    /^problem IPFS gateway: (?!.*secret).* does not answer/,
  ]);
});

test("a running relayer is asked about its work, and PostgreSQL about its devices", {
  skip: withoutPostgres(),
}, async (t) => {
  const postgres = await startPostgres();
  const config = { port: await probePort(0), database: postgres.url, triggers: [trigger("sound")] };
  const relayer = await devnet.startRelayer({ ...base, bridge: undefined, sponsor: undefined, ...config });
  t.after(() => relayer.stop().finally(() => postgres.stop()));
  const { url } = relayer;
  assertFaults(await faultsOf({ ...config, publicUrl: url }), []);

  const { device } = await devnet.subscriber(account, url);
  device.intercept(() => ({ status: 403 }));
  const sender = createClient({ url, signer: owner });
  const { id } = await sender.send(channel, { title: "Hi", to: account.address });
  await eventually(async () => (await sender.report(channel, id)).pushes.done);
  const publicUrl = await serve(t, (_, response) => response.end("<html>"));
  assertFaults(await faultsOf({ ...config, publicUrl, triggers: [trigger("new")] }), [
    /^problem Public URL: .* does not lead to a relayer/,
    /^problem Relayer: It does not run the trigger new/,
    /^problem Relayer: Nothing was delivered of the last 1 notification/,
  ]);

  const vapid = { subject: "mailto:ops@loans.test", privateKey: generateVapidKey().privateKey };
  const faults = await faultsOf({ ...config, vapid, publicUrl: url, dev: false, roles: ["api"] });
  assertFaults(
    faults.filter((fault) => !/clock|Sign-in/.test(fault)),
    [
      /^problem Devices: .* lacks the VAPID key of 1 device/,
      /^problem Devices: .* does not allow the push service of 1 device/,
      /^problem Public URL: .* another VAPID key/,
      /^warning Roles: .* follower and delivery/,
      /^warning Relayer: A relayer with another VAPID key has port/,
    ],
  );
});

test("recent notifications that all were refused, or are stuck in the queue, are a problem", () => {
  const pushes = { accepted: 0, gone: 0, failed: 0, pending: 0, done: true };
  const report = (more, counts = {}) => ({
    ...{ id: "id", status: "accepted", inboxes: 1, sentAt: new Date().toISOString(), ...more },
    pushes: { ...pushes, ...counts },
  });
  const waiting = { pending: 1, done: false };
  const old = { sentAt: new Date(Date.now() - 3_600_000).toISOString() };
  const refused = report({ status: "refused", reason: "No title.", inboxes: 0 });
  for (const [recent, expected] of [
    [[], undefined],
    [[report({}, waiting)], undefined],
    [[report(old, waiting)], "problem"],
    [[refused], "problem"],
    [[refused, report({}, { accepted: 1 })], undefined],
    [[report({})], "warning"],
  ]) {
    assert.equal(judgeRecent(recent, "Loans")?.status, expected, JSON.stringify(recent));
  }
});
