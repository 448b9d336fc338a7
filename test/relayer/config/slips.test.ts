// What people write by mistake in a config, a .env file or a command, and what must never pass without a word.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { readNotificationFile } from "../../../cli/batch/file.ts";
import { parseConfig } from "../../../relayer/config/config.ts";
import { loadConfig } from "../../../relayer/config/file.ts";
import { generateVapidKey } from "../../../relayer/transports/webpush/keys.ts";
import { belfry } from "../../cli/run.ts";
import { scratchFolder } from "../../support/process.ts";

const address = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
const hub = { chainId: 1, rpc: "http://127.0.0.1:1", comm: address, token: address, core: address };
const valid = {
  vapid: { subject: "mailto:ops@belfry.example", privateKey: generateVapidKey().privateKey },
  chains: [hub],
};
const read = (change, env = {}) => parseConfig({ ...valid, ...change }, env);

function written(files) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return join(folder, Object.keys(files)[0]);
}

test("a value that would mean something else, or nothing, is refused", () => {
  const perChannel = { [address]: { sendsPerDay: 1 }, [`eip155:1:${address}`]: { sendsPerDay: 2 } };
  const slips = [
    [{ limits: { perChannel } }, /listed twice[\s\S]*perChannel/],
    [{ database: "MEMORY" }, /lower case[\s\S]*database/],
    [{ database: "C:\new" }, /line break/],
    [{ host: "" }, /host/],
    [{ trustProxy: ["1"] }, /trustProxy/],
    [{ signIn: { domains: ["*.example.com"] } }, /no \*/],
    [{ signIn: { readerDomains: ["https://a.example"] } }, /no scheme/],
    [{ signIn: { readerDomains: "a.example" } }, /list of hosts/],
    [{ signIn: { readerDomains: ["A.example:443"], domains: ["a.example"] } }, /a.example is in readerDomains too/],
    [{ signIn: { domains: ["a.example,b.example"] } }, /entry of its own/],
    [{ cors: { origins: ["https://a.example,b.example"] } }, /origins/],
    [{ push: { extraHosts: ["push.example/send"] } }, /extraHosts/],
    [{ chains: [{ ...hub, rpc: "http://127.0.0.1:1/key,ws://127.0.0.1:1" }] }, /list/],
    [{ ipfs: { gateways: ["http://127.0.0.1:1/ http://127.0.0.1:2"] } }, /one URL/],
    [{ chains: [{ ...hub, pollIntervalMs: 2 ** 31 }] }, /pollIntervalMs/],
    [{ sponsor: { privateKey: "01".repeat(32), dailyBudget: { "01": "1" } } }, /dailyBudget/],
  ];
  for (const [change, cause] of slips) assert.throws(() => read(change), cause);
  assert.throws(() => read({}, { BELFRY_DATABASE_URI: "postgres://db.test" }), /Name it BELFRY_DATABASE_URL/);
});

test("hosts and servers are read into the form in which they are compared", () => {
  const { signIn, push, database } = read({
    signIn: { domains: ["Räkning.example:443", "localhost:3000"] },
    push: { extraHosts: ["https://Push.example/", "*.b.example:8443"] },
    database: "postgresql+asyncpg://db.test/app",
    roles: ["api"],
  });
  assert.deepEqual(signIn.domains, ["xn--rkning-bua.example", "localhost:3000"]);
  assert.deepEqual(push.extraHosts, ["push.example", "*.b.example:8443"]);
  assert.equal(database, "postgres://db.test/app");
});

test("a key that a file has twice is refused, and no value is quoted", async () => {
  const config = written({ "a.json": '{\n"port": 1, "vapid": { "privateKey": "secret",\n"privateKey": "other" } }' });
  await assert.rejects(loadConfig(config), /^(?!.*secret).*line 3 column 1 .*"privateKey" is given twice/);
  const batch = written({ "a.jsonl": `{"to": "${address}", "title": "Yours", "to": "broadcast"}` });
  assert.match((await readNotificationFile(batch, { defaults: {}, key: "" })).rows[0].reason, /"to" is given twice/);
});

test("a line of .env that would be passed over or cut short is refused", async () => {
  const load = (text) => loadConfig(written({ "a.json": "{}", ".env": `# Belfry\n${text}` }));
  const slips = {
    "BELFRY_A: secret": /Write BELFRY_A=value/,
    "set BELFRY_A=secret": /Write BELFRY_A=value/,
    "$env:BELFRY_A = 'secret'": /Write BELFRY_A=value/,
    "belfry_a=secret": /capitals/,
    "BELFRY_A=secret#1": /end at its #/,
    "RPC=https://ann:secret#1@node.test": /end at its #/,
    'BELFRY_A="{"d":"secret"}"': /after its closing quote/,
    'OTHER="secret\nBELFRY_A="1"': /not closed/,
  };
  for (const [text, cause] of Object.entries(slips)) {
    await assert.rejects(load(text), new RegExp(`^(?!.*secret).*line 2: .*${cause.source}`));
  }
  await load(
    'not ours\nOTHER=a#b\nBELFRY_PASSED_ON\nexport BELFRY_A="1#\n2" # two lines\nBELFRY_B=3 # three\nBELFRY_C=#',
  );
  assert.deepEqual([process.env.BELFRY_A, process.env.BELFRY_B], ["1#\n2", "3"]);
});

test("a flag that collects its values may be repeated, and the last --relayer wins", async () => {
  const flags = ["--to", address, "--to", `0x${"1".repeat(40)}`, "--relayer", "a", "--relayer", "b"];
  const { stdout } = await belfry(["send", "Hi", ...flags, "--dry-run", "--json"], { cwd: scratchFolder() });
  assert.equal(JSON.parse(stdout).to.length, 2);
});

test("a flag that is given twice, lacks its value or is not UTF-8 sends nothing", async () => {
  const slips = [
    [["Hi", "--urgency", "low", "--urgency", "high"], /only once/],
    [["Hi", "--topic", "--silent"], /has no value/],
    [["R\uFFFDkning"], /not UTF-8/],
  ];
  for (const [args, cause] of slips) {
    const { exit, stdout } = await belfry(["send", ...args, "--broadcast", "--dry-run", "--json"], {
      cwd: scratchFolder(),
    });
    assert.match(`${exit} ${JSON.parse(stdout).error?.message}`, new RegExp(`^2 .*${cause.source}`));
  }
});
