import assert from "node:assert/strict";
import { existsSync, globSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import solc from "solc";
import { env, folder, packClient, quick, root, run } from "./outside.ts";

writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
await run("npm", ["install", await packClient()], { env: { ...env, ...quick } });

const installed = join(folder, "node_modules/belfry-client");
const read = (file: string) => readFileSync(join(installed, file), "utf8");
const files = globSync("**/*", { cwd: installed }).filter((file) => statSync(join(installed, file)).isFile());

test("belfry-client is small, has its five entries, and brings nothing but viem", async () => {
  const manifest = JSON.parse(read("package.json"));
  assert.deepEqual(Object.keys(manifest.exports), [".", "./react", "./bell", "./service-worker", "./contracts/*"]);
  const { dependencies } = JSON.parse(await run("npm", ["ls", "--all", "--json"]));
  const brought = Object.entries(dependencies["belfry-client"].dependencies).filter(([, { version }]) => version);
  assert.deepEqual(
    brought.map(([name]) => name),
    ["viem"],
  );
  assert.ok(!existsSync(join(folder, "node_modules/react")));

  assert.ok(files.reduce((sum, file) => sum + statSync(join(installed, file)).size, 0) <= 1_500_000);
  assert.deepEqual(files.filter((file) => !/\.(js|d\.ts|sol)$/.test(file)).sort(), [
    "LICENSE",
    "README.md",
    "package.json",
  ]);
  assert.deepEqual(
    files.filter((file) => read(file).includes(root)),
    [],
  );
  const worker = createRequire(join(folder, "index.js")).resolve("belfry-client/service-worker");
  assert.equal(readFileSync(worker, "utf8"), readFileSync(join(root, "dist/web/sw.js"), "utf8"));
});

test("with no DOM and no React, it exports what belfry/sdk does, and the bell does nothing", async () => {
  const program = `
    await import("belfry-client/bell");
    console.log(JSON.stringify(Object.keys(await import("belfry-client"))));`;
  const names = JSON.parse(await run("node", ["--input-type=module", "--eval", program]));
  assert.deepEqual(names, Object.keys(await import("belfry/sdk")));
});

test("its own types pass the checker, with neither React's nor Node's", async () => {
  const page = `
    import "belfry-client/bell";
    import "belfry-client/service-worker";
    import { createClient } from "belfry-client";
    await createClient({ url: "https://belfry.example" }).subscribe("0x", { push: true });
    const bell = document.querySelector("belfry-bell")!;
    bell.signer = null;
    bell.addEventListener("belfry-unread", ({ detail }) => detail.unread.toFixed());
    // @ts-expect-error
    bell.words = { subscribbe: "Suscribirse" };`;
  writeFileSync(join(folder, "page.ts"), page);
  const tsc = [join(root, "node_modules/typescript/bin/tsc"), "--noEmit", "--strict", "--module", "nodenext"];
  const said = await run(process.execPath, [...tsc, "page.ts"]).catch(({ message }) => message);
  assert.doesNotMatch(said, /(page\.ts|belfry-client\S+)\(\d|^error/m);
});

test("its contracts, and the manual's, compile with nothing else installed", () => {
  const [, auction] = /```solidity\n([^`]+)```/.exec(readFileSync(join(root, "docs/dapp.md"), "utf8"));
  const shipped = files.filter((file) => file.endsWith(".sol")).map((file) => `belfry-client/${file}`);
  const { resolve } = createRequire(join(folder, "index.js"));
  const sources = Object.fromEntries(shipped.map((name) => [name, { content: readFileSync(resolve(name), "utf8") }]));
  const settings = { outputSelection: { "Auction.sol": { Auction: ["evm.bytecode.object"] } } };
  const input = { language: "Solidity", sources: { ...sources, "Auction.sol": { content: auction } }, settings };
  const { contracts, errors } = JSON.parse(solc.compile(JSON.stringify(input)));
  assert.equal(errors, undefined);
  assert.match(contracts["Auction.sol"].Auction.evm.bytecode.object, /^.{999}/);
  assert.ok(shipped.includes("belfry-client/contracts/interfaces/IPushCore.sol"));
});
