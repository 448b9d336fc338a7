// The program of one sending thread. `threads.ts` starts it.
import { constants, getPriority, setPriority } from "node:os";
import { parentPort, workerData } from "node:worker_threads";
import { type PushResult, type Send, WebPushClient } from "./client.ts";

/** Sends are numbered from `first`. Those that share a message object share its one copy between threads too. */
export interface Order {
  first: number;
  sends: Send[];
  /** By `Date.now()`. If the thread gets to the order later, it sends none of it. */
  leaveBy: number;
}

export type ThreadResult = PushResult | { outcome: "overdue" };

export interface Report {
  /** How many more orders have been encrypted and given to the connections. They are taken as they came. */
  ordersLeft: number;
  results: [send: number, result: ThreadResult][];
}

/** After this many it lets its event loop write the requests and read answers. */
const SENDS_PER_TURN = 32;

/** Half of another thread's share of a full core. At 10, which is a tenth, a busy machine starves large sets of alerts. */
const NICENESS = 3;

// When the cores are full, alerts and the API go first. Only on Linux is a priority the thread's own.
if (process.platform === "linux") {
  try {
    setPriority(Math.min(getPriority() + NICENESS, constants.priority.PRIORITY_LOW));
  } catch {
    // A sandbox may forbid it, and sending does not depend on it.
  }
}

const client = new WebPushClient(workerData);
const orders: Order[] = [];
const results: Report["results"] = [];

function report(ordersLeft: number): void {
  if (ordersLeft + results.length === 0) return;
  parentPort?.postMessage({ ordersLeft, results: results.splice(0) } satisfies Report);
}

function send({ first, sends, leaveBy }: Order): void {
  if (Date.now() > leaveBy) {
    for (const index of sends.keys()) results.push([first + index, { outcome: "overdue" }]);
    return;
  }
  const numbered = sends.map(({ device, message }, index) => ({ device, message, number: first + index }));
  client.sendEach(numbered, (result, { number }) => {
    // Answers come in bursts, and each burst crosses to the other thread as one message.
    if (results.push([number, result]) === 1) setImmediate(report, 0);
  });
}

function takeOrders(): void {
  let [taken, sends] = [0, 0];
  for (const order of orders) {
    send(order);
    taken++;
    sends += order.sends.length;
    if (sends >= SENDS_PER_TURN) break;
  }
  orders.splice(0, taken);
  report(taken);
  if (orders.length > 0) setImmediate(takeOrders);
}

parentPort?.on("message", (order: Order) => {
  if (orders.push(order) === 1) setImmediate(takeOrders);
});
