import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { createWalletClient, http, publicActions } from "viem";
import { users } from "../../devnet/accounts.ts";
import { startAnvil } from "../../devnet/anvil.ts";
import { probePort } from "../../devnet/ports.ts";
import { startPushService } from "../../devnet/push-service/index.ts";
import { connectSubscriber } from "../../devnet/subscriber.ts";
import { createClient } from "../../sdk/client.ts";
import { CLI, run } from "../cli/run.ts";
import { runBelfry, scratchFolder } from "../support/process.ts";
import { compile } from "../support/solidity.ts";
import { eventually } from "../support/wait.ts";

const Auction = compile(new URL("Auction.sol", import.meta.url))("Auction");
const [owner, bidder, rival] = users;
const [outside, pushService] = [await startAnvil(777, 0), await startPushService({ port: 0 })];
after(() => Promise.all([outside.stop(), pushService.stop()]));

async function deployAuction(rpc) {
  const node = createWalletClient({ transport: http(rpc), pollingInterval: 20 }).extend(publicActions);
  const mined = async (sending) => node.waitForTransactionReceipt({ hash: await sending });
  const { contractAddress: address } = await mined(node.deployContract({ ...Auction, account: owner }));
  const bid = (account, amount) =>
    mined(node.writeContract({ abi: Auction.abi, address, account, functionName: "bid", args: [amount] }));
  return { address, bid };
}

// A config for production, whose database and second node must not be missed.
const live = await deployAuction(outside.rpc);
const closed = `127.0.0.1:${await probePort(0)}`;
const cwd = scratchFolder();
writeFileSync(
  join(cwd, "belfry.config.js"),
  `import { onEvent } from "belfry/triggers";
  const outbid = (name, chainId) => onEvent({
    name, chainId, channel: "${owner.address}", address: "${live.address}", event: ${JSON.stringify(Auction.abi.find(({ name }) => name === "Outbid"))},
    run: ({ args }) => ({ to: args.bidder, title: "Outbid on " + chainId }),
  });
  export default {
    database: "postgres://${closed}/production",
    chains: [{ chainId: 777, rpc: "${outside.rpc}", pollIntervalMs: 100 }, { chainId: 888, rpc: "http://${closed}" }],
    triggers: [outbid("live", 777), outbid("unreachable", 888)],
  };`,
);
const dev = runBelfry(["dev", "--port", "0", "--chain-port", "0"], { cwd });
after(() => dev.kill("SIGTERM"));
await dev.printed(/Belfry is ready/);
const devnet = JSON.parse(readFileSync(join(cwd, "deployments/devnet.json"), "utf8"));
const { client, device } = await connectSubscriber(devnet.relayer, pushService, bidder);
await client.subscribe(owner.address, { via: "off-chain" });
const nextPush = async () => JSON.parse((await device.next()).text).notification;

test("a trigger on another chain runs on the config's node, and one whose node is down is left out", async () => {
  assert.match(
    dev.output(),
    /Left out chain 888, whose node does not answer\n +Trigger live on chain 777\n +Left out the trigger unreachable/,
  );
  await live.bid(bidder, 1n);
  await live.bid(rival, 2n);
  assert.equal((await nextPush()).title, "Outbid on 777");
});

test("the tutorial's trigger runs on a devnet that is up already, which outlives a mistake in the config", async () => {
  const auction = await deployAuction(devnet.chains[1].rpc);
  mkdirSync(join(cwd, "out"));
  writeFileSync(join(cwd, "out/Auction.json"), JSON.stringify(Auction));
  const page = readFileSync(join(import.meta.dirname, "../../docs/dapp.md"), "utf8");
  const follow = async (start, env) => {
    const [, command] = new RegExp(`^\`\`\`sh\\n(npx belfry ${start}.*?)^\`\`\``, "ms").exec(page);
    const script = `npx() { shift; "${process.execPath}" "${CLI}" "$@"; }\n${command}`;
    const { exit, stdout, stderr } = await run("bash", ["-uc", script], { cwd, env });
    assert.equal(exit, 0, stderr);
    return stdout;
  };
  await follow("init", { AUCTION: auction.address, ARTIFACT: "out/Auction.json" });
  await dev.printed(/Loaded belfry.config.ts:\n +Channel Auctions.*\n +Trigger outbid on chain 31338/);

  const path = join(cwd, "belfry.config.ts");
  const config = readFileSync(path, "utf8");
  writeFileSync(path, config.replace('"Auctions"', "7"));
  await dev.printed(/Could not load belfry.config.ts.*channels\[0\]\.name/s);
  await auction.bid(bidder, 1n);
  const { transactionHash } = await auction.bid(rival, 2n);
  assert.partialDeepStrictEqual(await nextPush(), { title: "You were outbid", body: "The highest bid is now 2." });
  await eventually(async () =>
    assert.match(await follow("status", { TRANSACTION: transactionHash }), /Verdict +delivered/),
  );

  writeFileSync(path, config.replace('"Auctions"', '"Sales"').replace("You were outbid", "Beaten"));
  await dev.printed(/Channel Sales/);
  await auction.bid(bidder, 3n);
  await auction.bid(rival, 4n);
  assert.equal((await nextPush()).title, "Beaten");
});

test("a config's reader sites have a reader's rights on the devnet, and other loopback pages have all", async () => {
  const config = 'export default { signIn: { readerDomains: ["localhost:5173"] } };';
  writeFileSync(join(cwd, "belfry.config.ts"), config);
  await dev.printed(/Sign-ins at localhost:5173 can only read and subscribe/);
  const accountAt = (publicUrl) => createClient({ url: devnet.relayer, signer: bidder, publicUrl }).account();
  assert.equal((await accountAt("http://localhost:5173")).reader, true);
  assert.equal((await accountAt("http://localhost:3000")).reader, undefined);
});
