import assert from "node:assert/strict";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { generatePrivateKey } from "viem/accounts";
import type { Finding } from "../../cli/doctor/finding.ts";
import { users } from "../../devnet/accounts.ts";
import { probePort } from "../../devnet/ports.ts";
import { relayerReady } from "../../devnet/relayer.ts";
import { type ChainInfo, createClient } from "../../sdk/index.ts";
import { runBelfry, scratchFolder } from "../support/process.ts";
import { belfry, CLI, run } from "./run.ts";

const dev = runBelfry(["dev", "--port", "0", "--chain-port", "0", "--json"]);
after(() => dev.kill("SIGTERM"));
const [record] = await dev.printed(/^\{"status":"ready".*\}$/m);
const devnet: { relayer: string; chains: [ChainInfo, ChainInfo, ChainInfo] } = JSON.parse(record);
const { cwd } = dev;
const [, , owner, reader] = users;
assert.ok(owner && reader);

test("the examples of docs/cli.md run, and the relayer that init describes starts", async (t) => {
  const page = readFileSync(join(import.meta.dirname, "../../docs/cli.md"), "utf8");
  const examples = [...page.matchAll(/^```sh\n(.*?)^```/gms)].map(([, code]) => code);
  const script = ["set -eo pipefail", 'belfry() { "$NODE" "$CLI" "$@"; }', ...examples].join("\n");
  const env = { NODE: process.execPath, CLI, NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE ?? scratchFolder() };
  const { exit, stdout, stderr } = await run("bash", ["-c", script], { cwd, env });
  assert.equal(exit, 0, stdout + stderr);

  assert.match(stderr, /Approving 50 PUSH/);
  for (const expected of [
    /\* .* Loan alerts .*\n {4}Rates have changed\n {4}USDC now earns 4%\./,
    /Name +Loan alerts\n.*URL +https:\/\/loans.example.com\n.*2\. Rate change: on, at least 1.*Delegates +0x/s,
    / {4}Payment received\n/,
    / {4}You have won\n/,
    /2 rows: 2 accepted\..* {4}Your loan is at risk\n {4}Its health factor is 1\.08, down/s,
    /Kind +deactivate-channel\nStatus +done/,
    /Verdict +no-device/,
    /push-transfers +event +running +chain 31337/,
    /ok +Chain 31339 peers.*0 problems/s,
  ]) {
    assert.match(stdout, expected);
  }
  assert.doesNotMatch(stdout, / {4}Maintenance/);

  assert.equal(statSync(join(cwd, ".env")).mode & 0o777, 0o600);
  const relay = runBelfry(["relay"], { cwd });
  t.after(() => relay.kill("SIGTERM"));
  const [, url = ""] = await relay.printed(/relaying at (\S+)\s/);
  await relayerReady(url);
  assert.ok(stdout.includes((await createClient({ url }).config()).vapidPublicKey));
});

test("inbox --follow shows a notification without its terminal escapes, and JSON keeps them", async (t) => {
  const channel = createClient({ url: devnet.relayer, signer: owner });
  await channel.createChannel({ name: "Evil\u001b[2J\nname" });
  await createClient({ url: devnet.relayer, signer: reader }).subscribe(owner.address, { via: "off-chain" });
  const env = { BELFRY_PRIVATE_KEY: reader.privateKey };
  const follower = runBelfry(["inbox", "--follow"], { cwd, env });
  t.after(() => follower.kill("SIGKILL"));
  await follower.printed(/Waiting for notifications/);

  const [title, body] = ["\u001b]52;c;aGk=\u0007Hello\u202e", "one\r\u009b2Ktwo\nend"];
  await channel.send(owner.address, { title, body });
  await follower.printed(/Evil name .*\n {4}Hello\n {4}onetwo\n {4}end\n/);
  assert.equal(await follower.kill("SIGINT"), 0);

  const { stdout } = await belfry(["inbox", "--json"], { cwd, env });
  assert.match(stdout, /^[ -~]+\n$/);
  assert.equal(JSON.parse(stdout).notifications[0].body, body);

  const stranger = await belfry(["send", "Hi", "--broadcast", "--channel", owner.address, "--json"], { cwd, env });
  assert.deepEqual([stranger.exit, JSON.parse(stranger.stdout).error.code], [77, "not-sender"]);
});

test("a relayer that does not answer has its own exit code", async () => {
  const { exit, stdout } = await belfry(["status", "--json", "--relayer", `http://127.0.0.1:${await probePort(0)}`], {
    cwd,
  });
  assert.deepEqual([exit, JSON.parse(stdout).error.code], [69, "unreachable"]);
});

test("doctor names each fault, and no secret of a URL", async () => {
  const [hub, spoke, other] = devnet.chains.map(({ chainId, rpc, comm, token, core }) => ({
    chainId,
    rpc,
    comm,
    token,
    core,
  }));
  assert.ok(hub && spoke && other);
  const closed = `127.0.0.1:${await probePort(0)}`;
  const config = {
    database: `postgres://belfry:secret@${closed}/belfry`,
    vapid: { subject: "mailto:ops@example.com", privateKey: "11".repeat(32) },
    bridge: {
      guardianUrls: [`http://${closed}/secret`],
      privateKey: generatePrivateKey(),
      dailyBudget: { 31337: "1" },
    },
    sponsor: { privateKey: generatePrivateKey(), dailyBudget: { 31338: "1" } },
    chains: [
      { ...hub, rpc: [`http://${closed}/secret`, hub.rpc] },
      { ...spoke, rpc: [other.rpc, spoke.rpc] },
      { ...other, comm: other.token },
    ],
  };
  const folder = scratchFolder();
  writeFileSync(join(folder, "faulty.json"), JSON.stringify(config));

  const { exit, stdout, stderr } = await belfry(["doctor", "-c", "faulty.json", "--json"], { cwd: folder });
  const problems = (JSON.parse(stdout).checks as Finding[]).filter(({ status }) => status === "problem");
  assert.equal(exit, 1);
  assert.deepEqual(
    problems.map(({ check }) => check),
    [
      "Database",
      "Chain 31337 node",
      "Chain 31338 node",
      "Chain 31339 contracts",
      "Guardian",
      "Chain 31337 bridge key",
      "Chain 31338 sponsor key",
    ],
  );
  assert.match(problems[2]?.detail ?? "", /31339/);
  assert.doesNotMatch(stdout + stderr, /secret/);
});

test("an account with no PUSH is told where the devnet's is, and an empty variable only gives a warning", async () => {
  const env = { BELFRY_PRIVATE_KEY: generatePrivateKey() };
  const [create, transfer, list] = await Promise.all([
    belfry(["channel", "create", "--name", "Poor"], { cwd, env }),
    belfry(["transfer", "5", "--from", "31338", "--to", "31337"], { cwd, env }),
    belfry(["channel", "list"], { cwd, env: { BELFRY_RELAYER_URL: "" } }),
  ]);
  for (const { exit, stderr } of [create, transfer]) {
    assert.match(stderr, /holds 0 PUSH.*\nOn the devnet, the test accounts have PUSH.*\n.*config needs no PUSH/);
    assert.equal(exit, 1);
  }
  assert.deepEqual([list.exit, list.stderr], [0, "warning: BELFRY_RELAYER_URL is set, but empty.\n"]);
});
