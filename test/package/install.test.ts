import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync, globSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { build } from "vite";
import { readRecord, writeRecord } from "../../scripts/deployment/record.ts";
import { startChain } from "../scripts/commands.ts";
import { deployHub, released } from "../scripts/versions.ts";
import { withoutPostgres } from "../support/postgres.ts";
import { eventually } from "../support/wait.ts";
import { followGuide } from "./guide.ts";
import { installed, start } from "./installed.ts";
import { env, folder, PATH, root, run } from "./outside.ts";

const { devDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

test("the package holds no test, key or stray file, and carries Wormhole's licence", () => {
  const files = globSync(["**/*.*", "**/.*"], { cwd: installed, exclude: ["node_modules/**"] });
  const expected =
    /^(bin\/belfry\.js|contracts\/.*\.sol|deploy\/.*|dist\/.*|docs\/.*\.(md|png|svg)|examples\/.*|licenses\/.*|README\.md|package\.json)$/;
  // The Foundry example has a test of its own.
  const stray = /(^|(?<!^examples\/foundry)\/)test\/|(^|\/)\.env|\.(test\.\w+|pem|key|map)$/;
  assert.deepEqual(
    files.filter((file) => !expected.test(file) || stray.test(file)),
    [],
  );
  assert.deepEqual(
    files.filter((file) => readFileSync(join(installed, file), "latin1").includes(root)),
    [],
  );
  assert.match(readFileSync(join(installed, "NOTICE"), "utf8"), /Wormhole[\s\S]*licenses\/Apache-2\.0\.txt/);
  assert.match(readFileSync(join(installed, "licenses/Apache-2.0.txt"), "utf8"), /Apache License/);
  for (const tool of ["hardhat", "solc", "typescript", "@openzeppelin"])
    assert.ok(!existsSync(join(folder, "node_modules", tool)), tool);
});

test("the guide takes a live pool to a push, word for word", { skip: withoutPostgres() }, followGuide);

test("`belfry dev` runs its demo and serves its pages, and `init` and `relay` run a relayer against it", async () => {
  const dev = start("dev", "--port", "0", "--chain-port", "0");
  await dev.printed(/Your loan is at risk[\s\S]*ready/);
  const { relayer, demoChannel } = JSON.parse(readFileSync(join(folder, "deployments/devnet.json"), "utf8"));
  const [, example] = await dev.printed(/Example dApp +(\S+)/);
  for (const url of [
    relayer,
    `${relayer}/sw.js`,
    `${relayer}/bell.js`,
    example,
    `${example}/sw.js`,
    `${relayer}/apis/v1/channels`,
  ]) {
    assert.equal((await fetch(url)).status, 200, url);
  }

  await run("npx", ["belfry", "init"]);
  const own = start("relay", "--port", "0");
  const [, url] = await own.printed(/relaying at (\S+)\s/);
  await eventually(async () =>
    assert.equal((await (await fetch(`${url}/v1/channels/${demoChannel}`)).json()).state, "active"),
  );
  assert.deepEqual([await own.stop(), await dev.stop()], [0, 0]);
  assert.ok(!existsSync(join(folder, "deployments/devnet.json")));
});

test("`belfry deploy` needs no compiler, and `upgrade` takes a released hub, unless its layout conflicts", async (t) => {
  const chain = await startChain(84532);
  t.after(chain.stop);
  const belfry = (...args) => run("npx", ["belfry", ...args, "--network", "custom"], { env: { ...env, ...chain.env } });
  const [spoke, hub] = [join(folder, "records/spoke.json"), join(folder, "records/hub.json")];
  assert.match(await belfry("deploy", "spoke", "--record", spoke), /comm +0x/);
  const { layout } = readRecord(spoke).created.find(({ contract }) => contract === "PushComm");
  assert.ok(layout.namespaces["erc7201:belfry.storage.Roles"]);

  const { record } = await deployHub(chain.client, released);
  const conflicting = structuredClone(record);
  conflicting.created
    .find(({ contract }) => contract === "PushCore")
    .layout.namespaces["erc7201:belfry.storage.Roles"].reverse();
  writeRecord(hub, conflicting);
  const head = await chain.client.getBlockNumber();
  await assert.rejects(belfry("upgrade", "--record", hub), /storage layout of PushCore is incompatible/);
  assert.equal(await chain.client.getBlockNumber(), head);

  writeRecord(hub, record);
  await belfry("upgrade", "--record", hub);
  assert.deepEqual(
    readRecord(hub).upgrades.map(({ proxy }) => proxy),
    ["comm", "core", "staking"],
  );
});

test("on an old Node the command says so in one line, and runs all the same", async () => {
  const pretend = 'Object.defineProperty(process.versions, "node", { value: "20.19.0" })';
  const args = [
    `--import=data:text/javascript,${encodeURIComponent(pretend)}`,
    join(installed, "bin/belfry.js"),
    "--version",
  ];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { cwd: folder, env });
  assert.match(stderr, /^Belfry needs Node 24 [^\n]*\n$/);
  assert.match(stdout, /^\d+\.\d+\.\d+\n$/);
});

test("the SDK type-checks, and bundles for a browser with no server code", async () => {
  const page = `
    import "belfry/bell";
    import { createClient, type InboxNotification, pushCommAbi } from "belfry/sdk";
    const belfry = createClient({ url: "https://belfry.example" });
    const first: InboxNotification | undefined = (await belfry.inbox()).notifications[0];
    // @ts-expect-error
    await belfry.inbox({ box: "trash" });
    console.log(first, pushCommAbi);`;
  await run("npm", ["pkg", "set", "type=module"]);
  writeFileSync(join(folder, "page.ts"), page);
  const options = ["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2022"];
  await run(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), ...options, "page.ts"]);

  const bundling = { write: false, rollupOptions: { input: join(folder, "page.ts") } };
  const { output } = await build({ root: folder, configFile: false, logLevel: "silent", build: bundling });
  const modules = output.flatMap((chunk) => chunk.moduleIds ?? []);
  const allowed = /node_modules\/(belfry\/dist\/lib\/(sdk|web\/bell)|viem|ox|abitype|@noble|@scure)\/|page\.ts$|^\0/;
  assert.deepEqual(
    modules.filter((id) => !allowed.test(id)),
    [],
  );
  assert.ok(output.some(({ code }) => code?.includes("customElements")));
});

test("a fresh Hardhat project compiles the manual's contract, which imports our library", async () => {
  await run("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", `hardhat@${devDependencies.hardhat}`], {
    env: { ...env, PATH: [dirname(process.execPath), ...PATH].join(delimiter) },
  });
  const [, contract] = /```solidity\n([^`]+)```/.exec(readFileSync(join(root, "docs/dapp.md"), "utf8"));
  mkdirSync(join(folder, "contracts"));
  // The manual imports from belfry-client. This package has the same files under the same paths.
  writeFileSync(join(folder, "contracts/Auction.sol"), contract.replaceAll("belfry-client/", "belfry/"));
  const solidity = { version: "0.8.39", path: join(root, "node_modules/solc/soljson.js") };
  writeFileSync(join(folder, "hardhat.config.js"), `export default ${JSON.stringify({ solidity })};`);

  const quiet = { env: { ...env, CI: "true", HARDHAT_DISABLE_TELEMETRY: "true" } };
  await run(process.execPath, [join(folder, "node_modules/.bin/hardhat"), "build"], quiet);
  assert.match(
    JSON.parse(readFileSync(join(folder, "artifacts/contracts/Auction.sol/Auction.json"), "utf8")).bytecode,
    /^0x.{999}/,
  );
});
