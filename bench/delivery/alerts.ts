import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { encodeFunctionData, stringToHex } from "viem";
import { WebSocket } from "ws";
import { clock } from "./child.ts";
import { ALERT_DEVICE, accountOf } from "./devices.ts";
import { percentile } from "./report.ts";
import { type Stage, type StageOptions, startStage } from "./stage.ts";

const WARM_UP_ALERTS = 30;
const IDLE_ALERTS = 60;
const PAUSE_MS = 100;
/** So long that a poll on an alert's path would be plain to see. */
const POLL_INTERVAL_MS = 600_000;

export interface Latency {
  alerts: number;
  p50Ms: number;
  p95Ms: number;
  maxMs: number;
  /** From handing the transaction to the node. No delay in hearing of the block can shorten this one. */
  p95FromSendingMs: number;
}

interface Timing {
  fromBlock: number;
  fromSending: number;
}

/** Times targeted alerts from their block to the sink: before, during and after a broadcast to the same sink. */
export async function measureAlerts(options: StageOptions): Promise<{ idle: Latency; busy: Latency }> {
  await using parts = new AsyncDisposableStack();
  const stage = parts.adopt(await startStage({ ...options, pollIntervalMs: POLL_INTERVAL_MS }), (it) => it.stop());
  const relayer = await stage.startRelayer();
  const socket = parts.adopt(new WebSocket(stage.spoke.webSocketRpc), (opened) => opened.terminate());
  await once(socket, "open");
  socket.send(JSON.stringify({ jsonrpc: "2.0", id: 1, method: "eth_subscribe", params: ["newHeads"] }));
  await once(socket, "message");

  async function alertWhile(wanted: (sent: number) => boolean): Promise<Timing[]> {
    const timings: Timing[] = [];
    for (await sleep(PAUSE_MS); wanted(timings.length); await sleep(PAUSE_MS)) timings.push(await alert(stage, socket));
    return timings;
  }

  await alertWhile((sent) => sent < WARM_UP_ALERTS);
  const before = await alertWhile((sent) => sent < IDLE_ALERTS);
  let broadcasting = true;
  const [, busy] = await Promise.all([
    relayer.broadcast(() => (broadcasting = false)),
    once(socket, "message").then(() => alertWhile(() => broadcasting)),
  ]);
  const after = await alertWhile((sent) => sent < IDLE_ALERTS);
  return { idle: summarise([...before, ...after]), busy: summarise(busy) };
}

async function alert({ spoke, alerting, sink }: Stage, newHeads: WebSocket): Promise<Timing> {
  const args = [alerting.address, accountOf(ALERT_DEVICE), stringToHex("0+3+Alert+Your loan is at risk")] as const;
  const data = encodeFunctionData({ abi: spoke.comm.abi, functionName: "sendNotification", args });
  const request = await spoke.client.prepareTransactionRequest({ account: alerting, to: spoke.comm.address, data });
  const serializedTransaction = await spoke.client.signTransaction(request);

  const sent = clock();
  const [arrived, mined] = await Promise.all([
    sink.call("nextAlert"),
    once(newHeads, "message").then(clock),
    spoke.client.sendRawTransaction({ serializedTransaction }),
  ]);
  return { fromBlock: arrived - mined, fromSending: arrived - sent };
}

function summarise(timings: Timing[]): Latency {
  const [fromBlock, fromSending] = [timings.map((each) => each.fromBlock), timings.map((each) => each.fromSending)];
  return {
    alerts: timings.length,
    p50Ms: percentile(fromBlock, 0.5),
    p95Ms: percentile(fromBlock, 0.95),
    maxMs: percentile(fromBlock, 1),
    p95FromSendingMs: percentile(fromSending, 0.95),
  };
}
