import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { withPushSource } from "../../cli/push-source.ts";
import { parseConfig } from "../../relayer/config/config.ts";
import { takeEmptyVariables } from "../../relayer/config/variables.ts";
import { generateVapidKey } from "../../relayer/transports/webpush/keys.ts";
import { BelfryError } from "../../sdk/error.ts";
import { scratchFolder } from "../support/process.ts";
import { belfry } from "./run.ts";

const ADDRESS = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
const KEY = "11".repeat(32);
const NOWHERE = "http://127.0.0.1:1";
const RELAYER = ["--relayer", NOWHERE];
const vapid = { subject: "mailto:ops@belfry.example", privateKey: generateVapidKey().privateKey };

function folderWith(files = {}) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return cwd;
}

describe("an empty variable is named", { concurrency: 2 }, () => {
  for (const [args, env, expected, files] of [
    [["inbox", ...RELAYER], { BELFRY_PRIVATE_KEY: "" }, /BELFRY_PRIVATE_KEY is set, but empty\.$/],
    [["cancel", "1", ...RELAYER], { BELFRY_API_KEY: " " }, /BELFRY_API_KEY holds only white space/],
    [["channel", "show", ...RELAYER], { BELFRY_CHANNEL: "\t" }, /BELFRY_CHANNEL holds only white space/],
    [["status"], {}, /belfry init.*BELFRY_RELAYER_URL is set, but empty/s, { ".env": "BELFRY_RELAYER_URL=\n" }],
    [
      ["deploy", "hub", "--network", "mine"],
      { DEPLOYER_PRIVATE_KEY: KEY, MINE_RPC_URL: "" },
      /MINE_RPC_URL is set, but empty\. Unset it to use the value in \.env/,
      { ".env": `MINE_RPC_URL=${NOWHERE}\n` },
    ],
  ]) {
    test(`in the error of ${args[0]}`, async () => {
      const { exit, stdout } = await belfry([...args, "--json"], { cwd: folderWith(files), env });
      assert.match(JSON.parse(stdout).error.message, expected);
      assert.equal(exit, 2);
    });
  }

  test("if a config or a file that it imports reads it, and not otherwise", async () => {
    const cwd = folderWith({
      "nodes.mjs": `export const rpcOf = (id) => process.env[\`NODE_OF_\${id}\`];`,
      "belfry.config.ts": `import { rpcOf } from "./nodes.mjs";
        const { CONTACT } = process.env;
        export default { vapid: { subject: CONTACT }, chains: [{ chainId: 5, rpc: rpcOf(5) }] };`,
    });
    const { exit, stderr } = await belfry(["rebuild", "5"], { cwd, env: { NODE_OF_5: "", CONTACT: " ", UNREAD: "" } });
    assert.match(stderr, /chains\[0\]\.rpc.*CONTACT holds only white space\.\nNODE_OF_5 is set, but empty\.\n$/s);
    assert.doesNotMatch(stderr, /UNREAD/);
    assert.equal(exit, 1);
  });

  test("in a warning, if the command can do without it", async () => {
    const config = {
      vapid,
      chains: [],
      channels: [{ address: ADDRESS, name: "Alerts" }],
      database: "memory",
      dev: true,
      port: 0,
    };
    const cwd = folderWith({ "belfry.config.json": JSON.stringify(config) });
    const { exit, stdout } = await belfry(["doctor"], { cwd, env: { BELFRY_TRUST_PROXY: "" } });
    assert.match(stdout, /warning +Environment +BELFRY_TRUST_PROXY is set, but empty/);
    assert.equal(exit, 0, stdout);
  });
});

test("a config names each of its own variables that is blank, and an empty optional one still counts as not set", () => {
  const config = {
    vapid: { subject: vapid.subject },
    chains: [{ chainId: 1, rpc: NOWHERE, core: ADDRESS, comm: ADDRESS, token: ADDRESS }],
    bridge: { guardianUrls: [NOWHERE] },
    sponsor: {},
    transports: { email: { from: "alerts@belfry.example" }, telegram: {}, ntfy: { url: NOWHERE } },
  };
  const required = {
    BELFRY_VAPID_PRIVATE_KEY: vapid.privateKey,
    BELFRY_SPONSOR_PRIVATE_KEY: KEY,
    BELFRY_SMTP_URL: "smtp://127.0.0.1:1",
    BELFRY_TELEGRAM_BOT_TOKEN: `123456:${"a".repeat(35)}`,
  };
  const optional = [
    "BELFRY_DATABASE_URL",
    "BELFRY_BRIDGE_PRIVATE_KEY",
    "BELFRY_OPERATOR_PRIVATE_KEY",
    "BELFRY_NTFY_TOKEN",
  ];
  const parse = (name, value) => parseConfig(config, { ...required, [name]: value });

  for (const name of [...Object.keys(required), ...optional])
    assert.throws(() => parse(name, " "), new RegExp(`\n${name} holds only white space.$`));
  for (const name of Object.keys(required))
    assert.throws(() => parse(name, ""), new RegExp(`\n${name} is set, but empty.$`));
  for (const name of optional) {
    parse(name, "");
    assert.deepEqual(takeEmptyVariables(), [`${name} is set, but empty.`]);
  }
});

test("a missing config suggests init", async () => {
  const cwd = folderWith();
  const runs = await Promise.all([["relay"], ["dev", "-c", "mine.ts"]].map((args) => belfry(args, { cwd })));
  for (const { stderr } of runs) assert.match(stderr, /no config file at .* Run `belfry init`/);
});

test("too little PUSH says where it comes from on the hub and on a spoke", async () => {
  const chains = [
    { chainId: 1, name: "Ethereum", core: ADDRESS },
    { chainId: 8453, name: "Base" },
  ];
  const error = new BelfryError("It holds 0 PUSH.", { code: "balance-too-low" });
  for (const [chainId, source] of [
    [undefined, /whole supply to the contracts' owner/],
    [1, /whole supply to the contracts' owner/],
    [8453, /belfry transfer <amount> --from 1 --to 8453/],
  ]) {
    const { message } = await withPushSource(error, chainId, chains);
    assert.match(message, source);
    assert.match(message, /^It holds 0 PUSH\..*config needs no PUSH\.$/s);
  }
});
