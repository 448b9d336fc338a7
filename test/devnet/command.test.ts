import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { type Address, createPublicClient, createWalletClient, erc20Abi, http, isAddress, parseEther } from "viem";
import { roles, users } from "../../devnet/accounts.ts";
import { createClient } from "../../sdk/client.ts";
import { runBelfry } from "../support/process.ts";
import { eventually } from "../support/wait.ts";

const FREE_PORTS = ["--port", "0", "--chain-port", "0", "--push-port", "0"];
const CONTRACTS = ["comm", "token", "wormhole", "nttManager", "transceiver"] as const;

interface DevnetRecord {
  relayer: string;
  guardian: string;
  pushService: { url: string };
  demoChannel: Address;
  chains: ({ chainId: number; wormholeChainId: number; rpc: string; core?: Address } & Record<
    (typeof CONTRACTS)[number],
    Address
  >)[];
}

async function startDev(...flags: string[]) {
  const dev = runBelfry(["dev", ...FREE_PORTS, ...flags]);
  await dev.printed(/\bready\b/);
  const readyAt = Date.now();
  const path = join(dev.cwd, "deployments/devnet.json");
  const record: DevnetRecord = JSON.parse(readFileSync(path, "utf8"));
  const urls = [record.relayer, record.guardian, record.pushService.url, ...record.chains.map(({ rpc }) => rpc)];
  return { ...dev, path, record, urls, readyAt };
}

async function assertClosed(urls: string[]): Promise<void> {
  for (const url of urls) await assert.rejects(fetch(url), /fetch failed/, `${url} still answers`);
}

describe("a running `belfry dev`", () => {
  let dev: Awaited<ReturnType<typeof startDev>>;
  before(async () => {
    dev = await startDev();
  });
  after(() => dev.kill("SIGKILL"));

  test("prints the text that the device decrypted", () => {
    assert.match(dev.output(), /chain 31338 sent a notification.*\n\n.*Your loan is at risk\n.*1\.05/);
  });

  test("records where its contracts are, hub first", async () => {
    const { chains } = dev.record;
    assert.deepEqual(
      chains.map(({ chainId, wormholeChainId, core }) => [chainId, wormholeChainId, core !== undefined]),
      [
        [31337, 2, true],
        [31338, 30, false],
        [31339, 23, false],
      ],
    );
    for (const { chainId, rpc, core, ...chain } of chains) {
      const client = createPublicClient({ transport: http(rpc) });
      assert.equal(await client.getChainId(), chainId);
      for (const address of [...CONTRACTS.map((name) => chain[name]), core ?? chain.comm])
        assert.ok(await client.getCode({ address }));
    }
    for (const url of dev.urls) assert.equal(new URL(url).hostname, "127.0.0.1");
  });

  test("has an active demo channel", async () => {
    const { relayer, demoChannel } = dev.record;
    assert.ok(isAddress(demoChannel));
    const { state, name } = await (await fetch(`${relayer}/v1/channels/${demoChannel}`)).json();
    assert.deepEqual({ state, name }, { state: "active", name: "Demo Lending" });
  });

  test("has the demo channel tell the recipient of a PUSH transfer on the hub", async () => {
    const { relayer, chains } = dev.record;
    const [{ rpc, token }] = chains;
    const reader = createClient({ url: relayer, signer: roles.demoSubscriber });
    const transfer = { abi: erc20Abi, functionName: "transfer", args: [roles.demoSubscriber.address, parseEther("5")] };
    await createWalletClient({ account: roles.faucet, transport: http(rpc) }).writeContract({
      address: token,
      ...transfer,
    });
    const [newest, demo] = await eventually(async () => {
      const { notifications } = await reader.inbox();
      return notifications.length === 2 && notifications;
    });
    assert.ok(Date.parse(demo.sentAt) + 1000 <= dev.readyAt, "it was ready within the second of its demo");
    assert.deepEqual([newest.title, demo.title], ["You received 5 PUSH", "Your loan is at risk"]);
  });

  test("has sent nothing from accounts 10 to 19", async () => {
    for (const { rpc } of dev.record.chains) {
      const client = createPublicClient({ transport: http(rpc) });
      for (const user of users) assert.equal(await client.getTransactionCount(user), 0);
    }
  });

  test("leaves nothing behind on SIGINT", async () => {
    assert.equal(await dev.kill("SIGINT"), 0, dev.output());
    assert.equal(existsSync(dev.path), false);
    await assertClosed(dev.urls);
  });
});

test("SIGKILL leaves no chain running", async () => {
  const dev = await startDev();
  await dev.kill("SIGKILL");
  await eventually(() => assertClosed(dev.urls));
});

test("--rpc-profile puts its provider on the URLs that the relayer and wallets are given", async (t) => {
  const dev = await startDev("--rpc-profile", "full-node", "--rpc-profile", "31339=narrow,slow-clock");
  t.after(() => dev.kill("SIGKILL"));
  const { chains, relayer } = dev.record;
  assert.match(dev.output(), new RegExp(`${chains[2].rpc} +full-node, narrow, slow-clock\n`));
  assert.ok(JSON.stringify(await createClient({ url: relayer }).config()).includes(chains[2].rpc));

  const [hub, , spoke] = chains.map(({ rpc }) => createPublicClient({ transport: http(rpc, { retryCount: 0 }) }));
  assert.ok((await hub.getLogs({ fromBlock: 0n })).length > 0);
  await assert.rejects(spoke.getLogs({ fromBlock: 0n }), /10 block range/);
  await hub.request({ method: "anvil_mine", params: [128] });
  await assert.rejects(hub.getBalance({ address: users[0].address, blockNumber: 1n }), /missing trie node/);

  assert.equal(await dev.kill("SIGINT"), 0, dev.output());
  await assertClosed(dev.urls);
});

for (const [value, exit, message] of [
  ["throttled,slow", 2, /no profile "slow"\. Choose from throttled, narrow, /],
  ["hub=narrow", 2, /as in 31338=throttled,narrow/],
  ["1=narrow", 1, /no chain 1\. Its chains are 31337, 31338, 31339/],
  ["slow-clock,fast-clock", 1, /slow-clock and fast-clock contradict each other/],
] as const) {
  test(`--rpc-profile ${value} is refused before anything starts`, async () => {
    const dev = runBelfry(["dev", ...FREE_PORTS, "--rpc-profile", value]);
    assert.equal(await dev.exited, exit);
    assert.match(dev.output(), message);
    assert.doesNotMatch(dev.output(), /Starting/);
  });
}

test("SIGTERM during the start ends it cleanly", async () => {
  const dev = runBelfry(["dev", ...FREE_PORTS]);
  await dev.printed(/Starting three chains/);
  assert.equal(await dev.kill("SIGTERM"), 0, dev.output());
  assert.doesNotMatch(dev.output(), /ready/);
});

for (const flag of ["--port", "--push-port", "--guardian-port"]) {
  test(`a port in use is named, with ${flag} as the way out`, async (t) => {
    const server = createServer().listen(0, "127.0.0.1");
    t.after(() => server.close());
    await once(server, "listening");
    const { port } = server.address() as AddressInfo;

    const dev = runBelfry(["dev", ...FREE_PORTS, flag, String(port)]);
    assert.equal(await dev.exited, 1);
    assert.match(dev.output(), new RegExp(`^error: Port ${port}, .* in use.* ${flag}\\.\n$`));
    assert.doesNotMatch(dev.output(), /ready/, "a script that waits for this word would go ahead");
  });
}

test("a port that is not a number is refused", async () => {
  const dev = runBelfry(["dev", ...FREE_PORTS, "--port", "http"]);
  assert.equal(await dev.exited, 2);
  assert.match(dev.output(), /'http' is invalid\. Give a port from 1 to 65535/);
});

test("`belfry relay` names the config file that it could not find", async () => {
  const relay = runBelfry(["relay"]);
  assert.equal(await relay.exited, 1);
  assert.match(relay.output(), /^error: .*belfry\.config\.ts/);
});
