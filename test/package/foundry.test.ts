import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { cpSync, globSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { writeClientPackage } from "../../scripts/build/client-package.ts";
import { startTestDevnet } from "../support/devnet.ts";
import { scratchFolder } from "../support/process.ts";

const root = join(import.meta.dirname, "../..");
const platform = `${process.platform}-${process.arch === "x64" ? "amd64" : process.arch}`;
const forge = createRequire(import.meta.url).resolve(`@foundry-rs/forge-${platform}/bin/forge`);
const manual = readFileSync(join(root, "docs/contracts.md"), "utf8");

/** A copy of the example that has installed the package `name`, and imports from it. */
function projectWith(name: "belfry" | "belfry-client") {
  const cwd = scratchFolder();
  cpSync(join(root, "examples/foundry"), cwd, { recursive: true });
  for (const file of globSync(join(cwd, "**/*.sol"))) {
    writeFileSync(file, readFileSync(file, "utf8").replaceAll("belfry-client/", `${name}/`));
  }
  const installed = join(cwd, "node_modules", name);
  if (name === "belfry-client") writeClientPackage(installed);
  else cpSync(join(root, "contracts"), join(installed, "contracts"), { recursive: true });
  const offline = { HOME: cwd, FOUNDRY_OFFLINE: "true", FOUNDRY_SOLC: join(root, "test/support/solc.js") };
  const PATH = [join(forge, ".."), join(process.execPath, ".."), process.env.PATH].join(":");
  const run = async (script: string, env = {}) =>
    (await promisify(execFile)("bash", ["-euc", script], { cwd, env: { ...offline, PATH, ...env } })).stdout;
  return { cwd, run };
}

test("the Foundry example passes its tests with the contracts of belfry, through the manual's libs", async () => {
  const { cwd, run } = projectWith("belfry");
  assert.ok(manual.includes(readFileSync(join(cwd, "foundry.toml"), "utf8")));
  assert.match(await run("forge test"), /2 tests passed, 0 failed/);
});

test("with those of belfry-client, the manual's command deploys it, and an outbid account is pushed", async (t) => {
  const { cwd, run } = projectWith("belfry-client");
  const devnet = await startTestDevnet({ relayer: { bridge: undefined } });
  t.after(() => devnet.stop());
  const { spoke, users } = devnet;
  const [owner, alice, bob] = users;
  await devnet.createChannel(owner);
  const { client, device } = await devnet.subscriber(alice);
  await client.subscribe(owner.address, { via: "off-chain" });

  const [create] = /^forge create .*?[^\\]$/ms.exec(manual);
  const env = {
    RPC: spoke.rpc,
    COMM: spoke.comm.address,
    CHANNEL: owner.address,
    BELFRY_PRIVATE_KEY: owner.privateKey,
  };
  const [, address] = /Deployed to: (\w+)/.exec(await run(create, env));
  const { abi } = JSON.parse(readFileSync(join(cwd, "out/Auction.sol/Auction.json"), "utf8"));
  await devnet.write(spoke, owner, spoke.comm, "addDelegate", [address]);
  await devnet.write(spoke, alice, { address, abi }, "bid", [1n]);
  await devnet.write(spoke, bob, { address, abi }, "bid", [2n]);
  assert.equal(JSON.parse((await device.next()).text).notification.title, "You were outbid");
});
