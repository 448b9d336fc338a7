import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { parseEnv } from "node:util";
import { erc20Abi, parseAbi, toEventSignature } from "viem";
import { privateKeyToAddress } from "viem/accounts";
import { chooseEvent, readAbiFile } from "../../cli/init/abi-file.ts";
import { makePlan } from "../../cli/init/plan.ts";
import { writeProject } from "../../cli/init/write.ts";
import { parseConfig } from "../../relayer/config/config.ts";
import { loadConfig } from "../../relayer/config/file.ts";
import { readTextFile } from "../../relayer/config/text-file.ts";
import { parseVapidKey } from "../../relayer/transports/webpush/keys.ts";
import { scratchFolder } from "../support/process.ts";
import { belfry } from "./run.ts";

const ADDRESS = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
const OTHER = "0x3C44CdDdB6a900fa2b585dd299e03d12FA4293BC";
const LINES = [
  "event Borrow(address indexed reserve, address user, address indexed onBehalfOf, uint256 amount)",
  "event Paid(address[] winners, (uint256 id, string note) prize, uint256)",
  "event Moved(address indexed to)",
  "event Moved(address indexed to, uint256 amount)",
  "function pay()",
];
const abi = parseAbi(LINES);

/** Makes an empty folder the current one, with none of the variables of the last. */
function enterFolder(content: unknown = abi) {
  process.chdir(scratchFolder());
  for (const name of Object.keys(process.env)) if (name.startsWith("BELFRY_")) delete process.env[name];
  writeFileSync("abi.json", JSON.stringify(content));
}
async function init(flags, ask?) {
  const written = await writeProject(await makePlan(flags, ask), undefined);
  return { written, config: parseConfig(await loadConfig("belfry.config.ts")), env: parseEnv(readTextFile(".env")) };
}
const TRIGGER = { abi: "abi.json", contract: ADDRESS, chain: "base", rpc: "http://127.0.0.1:1/key" };

test("the answers to its questions make a config for production, with the secrets in .env", async (t) => {
  t.mock.method(console, "error", () => {});
  enterFolder({ abi: erc20Abi, address: ADDRESS });
  const database = "postgres://belfry:pa$$word@db.internal/belfry?application_name=a&connect_timeout=5";
  const answers = [
    ...["Payments", "0x123", ""],
    ...[
      "http://alerts.loans.test",
      "alerts.loans.test/",
      "https://App.Loans.test/home, loans.test:8443 alerts.loans.test",
      database,
    ],
    ...["missing.json", "abi.json", "Base", "wss://127.0.0.1:1/secret", "", "transfer", ""],
  ];
  const { written, config, env } = await init({}, async () => answers.shift());

  assert.deepEqual(answers, []);
  assert.deepEqual([config.signIn.domains, config.signIn.readerDomains.length], [[], 2]);
  assert.equal(privateKeyToAddress(env.BELFRY_PRIVATE_KEY), written.channel);
  const channel = written.channel.toLowerCase();
  assert.partialDeepStrictEqual(config, {
    dev: false,
    publicUrl: "https://alerts.loans.test",
    trustProxy: ["loopback"],
    signIn: { readerDomains: ["app.loans.test", "loans.test:8443"] },
    database,
    vapid: { subject: "https://alerts.loans.test" },
    chains: [{ chainId: 8453, name: "Base", rpc: ["wss://127.0.0.1:1/secret"] }],
    channels: [{ address: channel }],
    triggers: [{ name: "transfer", channel, chainId: 8453, address: [ADDRESS.toLowerCase()] }],
  });
  assert.deepEqual(config.triggers[0].run({ args: { from: ADDRESS, to: OTHER, value: 5n }, transactionHash: "0x1" }), {
    to: OTHER,
    title: "Transfer",
    body: `from: ${ADDRESS}\nvalue: 5`,
    link: "https://basescan.org/tx/0x1",
  });
  assert.doesNotMatch(readFileSync("belfry.config.ts", "utf8"), /secret|word|0x[0-9a-f]{64}/);
});

test("any text can be a name or a title, and a list, a tuple or an unnamed argument can be in the event", async () => {
  enterFolder();
  const text = `a "b" \`c\` \\ \${d e} $`;
  const { config } = await init({
    ...TRIGGER,
    name: text,
    event: "Paid",
    to: "winners",
    title: `${text}{arg2}`,
    body: text,
  });
  const { to, title, body } = config.triggers[0].run({ args: { winners: [ADDRESS, OTHER], arg2: 7n } });
  assert.deepEqual([to, title, body], [[ADDRESS, OTHER], `${text}7`, text]);
  assert.equal(toEventSignature(config.triggers[0].event), "Paid(address[],(uint256,string),uint256)");
});

test("a mistake names its flag, and nothing is written", async () => {
  enterFolder();
  for (const [flags, message] of [
    [{ event: "Borrow" }, /--event is for a trigger/],
    [{ ...TRIGGER }, /--event: Give one of Borrow, Paid, Moved\./],
    [{ ...TRIGGER, event: "Moved" }, /"Moved\(address\)" or "Moved\(address,uint256\)"/],
    [{ ...TRIGGER, event: "Borrow" }, /--to: Give who gets it: reserve, user, onBehalfOf/],
    [{ ...TRIGGER, event: "Borrow", to: "" }, /--to: It is empty/],
    [{ ...TRIGGER, event: "Borrow", to: "amount" }, /no address called "amount"/],
    [{ ...TRIGGER, event: "Borrow", to: "user", title: "{amont}" }, /no argument "amont"/],
    [{ ...TRIGGER, contract: ADDRESS.replace("C5", "c5") }, /--contract: .*checksum/],
    [{ ...TRIGGER, chain: "bsae" }, /--chain: There is no chain/],
    [{ publicUrl: "http://loans.test" }, /--public-url: .*https/],
    [{ domain: ["*.loans.test"] }, /--domain: /],
    [{ database: "mysql://root:secret@db/belfry" }, /--database: (?!.*secret)/],
    [{ channel: `0x${"0".repeat(40)}` }, /--channel: .*zero/],
  ]) {
    await assert.rejects(init(flags), message);
    assert.deepEqual(readdirSync("."), ["abi.json"]);
  }
  writeFileSync(".env", "BELFRY_DATABASE_URL=postgres://one/db");
  await assert.rejects(init({ database: "postgres://two/db" }), /another value for BELFRY_DATABASE_URL/);
  assert.ok(!existsSync("belfry.config.ts"));
});

test("an ABI is found in whatever a tool has wrapped it in", () => {
  const signatureIn = (content) => {
    enterFolder(content);
    return toEventSignature(chooseEvent(readAbiFile("abi.json"), "Moved(address, uint256)"));
  };
  const text = JSON.stringify(abi);
  for (const content of [
    abi,
    LINES,
    text,
    abi[3],
    JSON.parse(text.replaceAll("uint256", "uint")),
    { _format: "hh3-artifact-1", contractName: "Pool", abi, bytecode: "0x" },
    { abi, bytecode: { object: "0x" }, metadata: { output: { abi } } },
    { compiler: { version: "0.8.39" }, output: { abi } },
    { contracts: { "Pool.sol:Pool": { abi }, "Pool.sol:IPool": { abi: text } } },
    { contracts: { "Pool.sol": { Pool: { abi } } } },
    { status: "1", message: "OK", result: text },
    { status: "1", message: "OK", result: [{ SourceCode: "", ABI: text }] },
  ]) {
    assert.equal(signatureIn(content), "Moved(address,uint256)", JSON.stringify(content));
  }
  for (const [content, message] of [
    [{ status: "0", message: "NOTOK", result: "Contract source code not verified" }, /answered .*not verified/],
    [{ result: text.slice(0, 99) }, /The ABI inside abi.json is not valid JSON/],
    [{ name: "my-package" }, /no ABI with an event/],
    [parseAbi(["event Upgraded(address indexed implementation)"]), /proxy's ABI/],
    [[{ ...abi[3], anonymous: true }], /anonymous/],
    [[{ ...abi[3], inputs: [{ type: "Order" }] }], /Must be a Solidity type/],
  ]) {
    assert.throws(() => signatureIn(content), message);
  }
});

test("init adds to a .env in its own encoding, and overwrites nothing", async () => {
  const cwd = scratchFolder();
  const env = join(cwd, ".env");
  writeFileSync(env, Buffer.from("\ufeffOTHER=kept", "utf16le"));
  mkdirSync(join(cwd, "deployments"));
  const contract = { address: ADDRESS };
  const record = { format: 1, chainId: 5, name: "hub", contracts: { comm: contract, core: contract, token: contract } };
  writeFileSync(join(cwd, "deployments/hub.json"), JSON.stringify(record));

  const { vapidPublicKey } = JSON.parse((await belfry(["init", "--json"], { cwd })).stdout);
  const { BELFRY_VAPID_PRIVATE_KEY: key = "", ...others } = parseEnv(readTextFile(env));
  assert.equal(parseVapidKey(key).publicKey, vapidPublicKey);
  assert.deepEqual(others, { OTHER: "kept", BELFRY_RPC_5: "" });
  assert.equal(statSync(env).mode & 0o777, 0o600);
  assert.match(readFileSync(join(cwd, "belfry.config.ts"), "utf8"), /deployment: "deployments\/hub.json"/);

  const before = readFileSync(env);
  assert.equal((await belfry(["init"], { cwd })).exit, 2);
  assert.deepEqual(readFileSync(env), before);
});
