import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import pLimit from "p-limit";
import { createTestClient, http, publicActions, walletActions } from "viem";
import { foundry } from "viem/chains";
import { users } from "../../devnet/accounts.ts";
import { startAnvil } from "../../devnet/anvil.ts";
import { probePort } from "../../devnet/ports.ts";
import { startPushService } from "../../devnet/push-service/index.ts";
import { createClient } from "../../sdk/client.ts";
import { deployAave } from "../relayer/triggers/aave.ts";
import { startPostgres } from "../support/postgres.ts";
import { scratchFolder } from "../support/process.ts";
import { eventually } from "../support/wait.ts";
import { guide } from "./installed.ts";
import { env, folder, root, run } from "./outside.ts";

/** Follows docs/getting-started.md from its second command on. Importing installed.ts has run the first. */
export async function followGuide(t) {
  const [, init, doctor, relay, status, ...more] = guide.commands;
  assert.deepEqual(more, []);
  assert.doesNotMatch(guide.commands.join(""), /[;&|`]|\$\(|[^\\]\n/, "A block holds one command");

  await using parts = new AsyncDisposableStack();
  const keep = (part) => parts.adopt(part, () => part.stop());
  const [{ rpc }, postgres, pushService] = [
    keep(await startAnvil(foundry.id, 0)),
    keep(await startPostgres()),
    keep(await startPushService({ port: 0 })),
  ];
  const node = createTestClient({
    mode: "anvil",
    chain: foundry,
    transport: http(rpc),
    pollingInterval: 20,
    cacheTime: 0,
  })
    .extend(publicActions)
    .extend(walletActions);
  const [admin, borrower] = users;
  const aave = await deployAave({ chainId: foundry.id, client: node, inTurn: pLimit(1) }, admin);
  const ether = await aave.collateral("ETH");
  await ether.lendTo(borrower);
  const abiFile = join(scratchFolder(), "Pool.json");
  writeFileSync(abiFile, JSON.stringify({ status: "1", message: "OK", result: JSON.stringify(aave.pool.abi) }));

  const url = `http://127.0.0.1:${await probePort(0)}`;
  const values = {
    POOL: aave.pool.address,
    POOL_ABI: abiFile,
    RPC_URL: rpc,
    DATABASE_URL: await postgres.createDatabase(),
    PUBLIC_URL: url,
    SITE: "localhost:5173",
  };
  for (const name of Object.keys(values)) assert.ok(guide.text.includes(`| \`${name}\` |`), name);
  const shell = (command, others = {}) => run("bash", ["-uc", command], { env: { ...env, ...values, ...others } });
  t.after(() => ["belfry.config.ts", ".env"].map((file) => rmSync(join(folder, file), { force: true })));
  const blocksBefore = await node.getBlockNumber();

  await shell(init);
  assert.match(await shell(doctor), /emits LiquidationCall.*\n0 problems, 0 warnings\./s);
  // In a group of its own, since npx passes no signal on.
  const relayer = spawn("bash", ["-uc", relay], {
    cwd: folder,
    env,
    detached: true,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const ended = once(relayer.stdout.resume(), "close");
  keep({ stop: () => process.kill(-relayer.pid, "SIGINT") && ended });
  await eventually(async () => (await fetch(`${url}/readyz`)).ok);

  const signed = [];
  const counting = (method) => (message) => signed.push(method) && borrower[method](message);
  const signer = { ...borrower, signMessage: counting("signMessage"), signTypedData: counting("signTypedData") };
  const browser = createClient({ url, signer });
  const [channel] = (await browser.channels({ query: "Loan alerts" })).channels;
  const device = pushService.createDevice((await browser.config()).vapidPublicKey);
  await browser.subscribe(channel.address);
  await browser.addDevice(device.subscription);
  assert.deepEqual([signed, await node.getBlockNumber()], [["signMessage"], blocksBefore]);

  await ether.setPrice(900n);
  const { transactionHash } = await ether.liquidate(borrower, "100");
  const { title, body } = JSON.parse((await device.next()).text).notification;
  assert.deepEqual([title, body], ["Your loan was liquidated", `Repaid by ${admin.address}.`]);
  const [, shown] = /```text\n(.*?)\n```/s.exec(guide.text);
  await eventually(async () => {
    const lines = (await shell(status, { TRANSACTION: transactionHash })).split("\n");
    assert.deepEqual(
      shown.split("\n").filter((line) => !lines.includes(line)),
      [],
    );
  });
  assert.equal(await node.getBlockNumber(), blocksBefore + 2n);

  // The config is typed: it passes as it is, and not with an argument that the event lacks.
  const config = readFileSync(join(folder, "belfry.config.ts"), "utf8");
  writeFileSync(join(folder, "mistyped.ts"), config.replace("args.user", "args.borrower"));
  const options = ["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext", "belfry.config.ts", "mistyped.ts"];
  const checking = promisify(execFile)(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), ...options], {
    cwd: folder,
  });
  await assert.rejects(checking, { stdout: /^mistyped\.ts\S* error \w+: Property 'borrower' does not exist[^\n]*\n$/ });
}
