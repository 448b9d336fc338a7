import assert from "node:assert/strict";
import { after, test } from "node:test";
import { erc20Abi, getAbiItem } from "viem";
import { HttpFailure, startRpcProxy } from "../../../devnet/rpc/proxy.ts";
import { onEvent } from "../../../relayer/triggers/index.ts";
import { createClient } from "../../../sdk/client.ts";
import { eventually } from "../../support/wait.ts";
import { startChannel } from "./fixture.ts";

const { devnet, owner, account, channel, settings, connect } = await startChannel();
const { spoke, write } = devnet;
const proxy = await startRpcProxy(spoke.rpc);
after(() => proxy.close().then(devnet.stop));

test("an overdue booking waits until the channel's triggers have read their chain, and no longer", async () => {
  let sendAt = 0;
  const common = {
    channel,
    chainId: spoke.chainId,
    address: spoke.token.address,
    event: getAbiItem({ abi: erc20Abi, name: "Approval" }),
    startBlock: Number(await spoke.client.getBlockNumber()) + 1,
  };
  const triggers = [
    onEvent({
      ...common,
      name: "book",
      run: ({ args }) => args.value === 1n && ["Cancelled", "Kept"].map((title) => ({ title, key: title, sendAt })),
    }),
    onEvent({ ...common, name: "cancel", run: ({ args }) => args.value === 2n && { cancel: "Cancelled" } }),
  ];
  const chains = devnet.relayerConfig.chains.map((chain) =>
    chain.chainId === spoke.chainId ? { ...chain, rpc: proxy.http } : chain,
  );
  const { url } = await devnet.startRelayer({ ...settings, chains, triggers });
  const [reader, backend] = [await connect(url), createClient({ url, signer: owner })];
  const statuses = async () =>
    Object.fromEntries((await backend.reports(channel)).notifications.map(({ title, status }) => [title, status]));
  const approve = (value) => write(spoke, account, spoke.token, "approve", [channel, value]);

  sendAt = Math.floor(Date.now() / 1000) + 5;
  proxy.fault = async (call, forward) => {
    const answer = await forward();
    if (call.method === "eth_getLogs" && answer.result.length > 0)
      proxy.fault = () => Promise.reject(new HttpFailure(503));
    return answer;
  };
  await approve(1n);
  await eventually(async () => assert.deepEqual(await statuses(), { Cancelled: "scheduled", Kept: "scheduled" }));
  await approve(2n);

  await backend.send(channel, { title: "Marker", sendAt: sendAt + 1 });
  await reader.gets(/Marker/, ["Marker"]);
  assert.partialDeepStrictEqual(await statuses(), { Cancelled: "scheduled", Kept: "scheduled" });

  proxy.fault = undefined;
  await reader.gets(/Kept|Cancelled/, ["Kept"]);
  assert.partialDeepStrictEqual(await statuses(), { Cancelled: "cancelled", Kept: "accepted" });
});
