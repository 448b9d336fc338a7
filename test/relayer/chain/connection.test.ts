import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect } from "node:util";
import { ContractFunctionRevertedError, encodeErrorResult, HttpRequestError, parseAbi } from "viem";
import { HttpFailure, startRpcProxy } from "../../../devnet/rpc/proxy.ts";
import { describeError } from "../../../relayer/chain/errors.ts";
import { nodeAt } from "../../support/rpc-faults.ts";
import { eventually } from "../../support/wait.ts";
import { startFixture } from "./fixture.ts";

const { node, rpc, scene } = await startFixture();
const KEY = "s3cret-api-key";

test("follows by polling where there is no WebSocket", async (t) => {
  const { emit, follow, ids } = await scene(t);
  const follower = follow({ pollIntervalMs: 20 });
  follower.start();
  await follower.sync();
  await emit(1);
  await eventually(async () => assert.deepEqual(await ids(), [1]));
});

const pace = { pollIntervalMs: 100, socketPollIntervalMs: 500 };
const subscribed = (proxy) => eventually(() => proxy.socketCalls.some(({ method }) => method === "eth_blockNumber"));

for (const fault of ["drops", "stops announcing", "stops answering"] as const) {
  test(`follows over a WebSocket alone, and reopens one that ${fault}`, async (t) => {
    const { connect, emit, follow, proxy, ids } = await scene(t);
    const follower = follow({ ...pace, connection: connect({ rpc: [proxy.ws], timeoutMs: 1500 }) });
    follower.start();
    await subscribed(proxy);
    await follower.sync();
    await emit(1);
    await eventually(async () => assert.deepEqual(await ids(), [1]));

    const opened = proxy.socketsOpened;
    if (fault === "drops") proxy.dropSockets();
    else proxy.silenceSockets(fault === "stops answering" ? "everything" : "subscriptions");
    await emit(2);
    await eventually(() => proxy.socketsOpened > opened);
    await eventually(async () => assert.deepEqual(await ids(), [1, 2]));
    await emit(3);
    await eventually(async () => assert.deepEqual(await ids(), [1, 2, 3]));
    assert.deepEqual(proxy.calls, []);
  });
}

test("asks again for a block that the WebSocket announced before the HTTP node had it", async (t) => {
  const { startBlock, connect, emit, follow, proxy, ids } = await scene(t);
  const follower = follow({ connection: connect({ rpc: [proxy.http, proxy.ws] }) });
  follower.start();
  await subscribed(proxy);
  await follower.sync();

  proxy.fault = (...call) => {
    proxy.fault = undefined;
    return nodeAt(startBlock - 1)(...call);
  };
  await emit(1);
  await eventually(async () => assert.deepEqual(await ids(), [1]));
});

for (const scheme of ["http", "ws"] as const) {
  test(`refuses a ${scheme} URL that serves another chain`, async (t) => {
    const { connect, proxy } = await scene(t);
    const { client } = connect({ chainId: 1, rpc: [proxy[scheme]] });
    await assert.rejects(client.getBlockNumber(), /serves chain 31337, not chain 1/);
  });
}

test("passes over URLs that are down or serve another chain, and leaves them alone for a while", async (t) => {
  const { connect, proxy } = await scene(t);
  const down = await startRpcProxy(rpc);
  await down.close();
  proxy.fault = () => ({ result: "0x1" });
  const { client } = connect({ rpc: [down.ws, down.http, proxy.http, rpc] });
  assert.equal(await client.getBlockNumber(), await node.getBlockNumber());

  proxy.calls.length = 0;
  await node.mine({ blocks: 1 });
  assert.equal(await client.getBlockNumber(), await node.getBlockNumber());
  assert.deepEqual(proxy.calls, []);
});

test("moves on from a node that has stopped syncing", async (t) => {
  const { startBlock, connect, emit, follow, proxy, ids } = await scene(t);
  proxy.fault = nodeAt(startBlock - 1);
  await emit(1);
  follow({ connection: connect({ rpc: [proxy.http, rpc], timeoutMs: 400 }), pollIntervalMs: 50 }).start();
  await eventually(async () => assert.deepEqual(await ids(), [1]));
});

test("a revert reaches the caller decoded, and is not put to the next URL", async (t) => {
  const { address, connect, proxy } = await scene(t);
  const abi = parseAbi(["function read() view returns (uint256)", "error Refused(uint256 code)"]);
  const data = encodeErrorResult({ abi, errorName: "Refused", args: [7n] });
  proxy.fault = (call, forward) =>
    call.method === "eth_call" ? { error: { code: 3, message: "execution reverted", data } } : forward();
  const { client } = connect({ rpc: [proxy.http, rpc] });
  const error = await client.readContract({ address, abi, functionName: "read" }).catch((error) => error);
  assert.ok(error.cause instanceof ContractFunctionRevertedError);
  assert.deepEqual(error.cause.data?.args, [7n]);
});

test("sends a URL's credentials, and keeps its key out of errors and logs", async (t) => {
  const { connect, follow, proxy, logged } = await scene(t);
  const url = `${proxy.http.replace("//", `//user:${KEY}@`)}/v2/${KEY}?key=${KEY}`;
  const connection = connect({ rpc: [url] });
  const follower = follow({ connection });
  const faults = [
    () => Promise.reject(new HttpFailure(404, `Cannot POST /v2/${KEY}`)),
    () => ({ error: { code: -32000, message: `The key ${KEY} has expired` } }),
  ];
  for (const fault of faults) {
    proxy.fault = fault;
    await follower.sync();
    assert.match(String(follower.status().error), /Cannot POST|has expired/);
    const error = await connection.client.getBlockNumber().catch((error) => error);
    assert.doesNotMatch(inspect([error, follower.status(), logged], { depth: 9 }), new RegExp(KEY));
  }
  assert.equal(proxy.authorization, `Basic ${btoa(`user:${KEY}`)}`);
});

test("refuses a list that holds no usable URL, without quoting it", async (t) => {
  const { connect } = await scene(t);
  assert.throws(() => connect({ rpc: [] }), /has no RPC URL/);
  assert.throws(() => connect({ rpc: [rpc, `localhost/${KEY}`] }), /^Error: RPC URL 2 of chain 31337 must start with/);
});

test("describeError gives one short line with only the origin of a URL", () => {
  const cause = new Error(`no route to\nwss://user:${KEY}@rpc.example:8443/${KEY}?key=${KEY}`);
  assert.equal(describeError(new Error("failed", { cause })), "failed: no route to wss://rpc.example:8443");
  const viemError = new HttpRequestError({ url: `https://rpc.example/${KEY}`, details: "busy" });
  assert.equal(describeError(viemError), "HTTP request failed. busy");
  assert.equal(describeError(new AggregateError([new Error("refused")])), "refused");
  assert.equal(describeError("x".repeat(10_000)).length, 300);
});
