// The program of one sending thread. `threads.ts` starts it.
import { constants, getPriority, setPriority } from "node:os";
import { parentPort, workerData } from "node:worker_threads";
import { type PushDevice, type PushMessage, type PushResult, WebPushClient } from "./client.ts";

/** Sends are numbered from `first`, in the order of the devices. */
export interface Order {
  first: number;
  devices: PushDevice[];
  message: PushMessage;
}

export type Report = [send: number, result: PushResult][];

// When the cores are full, alerts and the API go first. Only on Linux is a priority the thread's own.
if (process.platform === "linux") {
  try {
    setPriority(Math.min(getPriority() + 5, constants.priority.PRIORITY_LOW));
  } catch {
    // A sandbox may forbid it, and sending does not depend on it.
  }
}

const client = new WebPushClient(workerData);
const report: Report = [];

function flush(): void {
  parentPort?.postMessage(report.splice(0));
}

parentPort?.on("message", ({ first, devices, message }: Order) => {
  client.sendEach(devices, message, (result, _device, index) => {
    // Answers come in bursts, and each burst crosses to the other thread as one message.
    if (report.push([first + index, result]) === 1) setImmediate(flush);
  });
});
