import { extname, join } from "node:path";
import { Worker } from "node:worker_threads";
import type { PushDevice, PushMessage, PushResult, WebPushClientOptions } from "./client.ts";
import type { Order, Report } from "./thread.ts";

const PROGRAM = join(import.meta.dirname, `thread${extname(import.meta.filename)}`);

/** A batch is dealt out in parts of this size, and a thread with this many sends open counts as busy. */
const DEVICES_PER_ORDER = 48;

/** Left alone, V8 keeps growing the space for new objects while a broadcast lasts. */
const LIMITS = { maxYoungGenerationSizeMb: 24 };

export interface PushThreadsOptions extends Omit<WebPushClientOptions, "lookup"> {
  /** The most that may run. Each starts only when all the others are busy. */
  threads: number;
  /** Hears why a thread died. */
  onError(error: unknown): void;
}

interface Thread {
  worker: Worker;
  open: Map<number, (result: PushResult) => void>;
}

const STOPPED: PushResult = { outcome: "retry", reason: "The thread that was sending it stopped.", scope: "service" };

/** Encrypts and sends on worker threads, each with a `WebPushClient` and connections of its own. */
export class PushThreads {
  readonly #limit: number;
  readonly #onError: (error: unknown) => void;
  readonly #clientOptions: WebPushClientOptions;
  readonly #threads = new Set<Thread>();
  #sends = 0;
  #closed = false;

  constructor({ threads, onError, ...clientOptions }: PushThreadsOptions) {
    this.#limit = threads;
    this.#onError = onError;
    this.#clientOptions = clientOptions;
  }

  /** Like `WebPushClient.sendEach`. The open sends of a thread that dies end as `retry`. */
  sendEach<Device extends PushDevice>(
    devices: Device[],
    message: PushMessage,
    onResult: (result: PushResult, device: Device, index: number) => void,
  ): void {
    for (let start = 0; start < devices.length; start += DEVICES_PER_ORDER) {
      const part = devices.slice(start, start + DEVICES_PER_ORDER);
      const listeners = part.map((device, index) => (result: PushResult) => onResult(result, device, start + index));
      const thread = this.#closed ? undefined : this.#choose();
      if (!thread) {
        for (const listener of listeners) queueMicrotask(() => listener(STOPPED));
        continue;
      }
      thread.worker.postMessage({ first: this.#sends, devices: part, message } satisfies Order);
      for (const listener of listeners) thread.open.set(this.#sends++, listener);
    }
  }

  /** Ends every thread. Sends in flight, and later ones, end as `retry`. */
  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([...this.#threads].map(({ worker }) => worker.terminate()));
  }

  #choose(): Thread | undefined {
    const [idlest] = [...this.#threads].sort((a, b) => a.open.size - b.open.size);
    if (idlest && (idlest.open.size < DEVICES_PER_ORDER || this.#threads.size >= this.#limit)) return idlest;
    try {
      return this.#start();
    } catch (error) {
      // The system may be out of threads or memory.
      this.#onError(error);
      return idlest;
    }
  }

  #start(): Thread {
    const worker = new Worker(PROGRAM, { name: "push", workerData: this.#clientOptions, resourceLimits: LIMITS });
    const thread: Thread = { worker, open: new Map() };
    const settle = (send: number, result: PushResult): void => {
      const listener = thread.open.get(send);
      thread.open.delete(send);
      listener?.(result);
    };

    worker.on("message", (report: Report) => {
      for (const [send, result] of report) settle(send, result);
    });
    worker.on("error", this.#onError);
    worker.on("exit", () => {
      this.#threads.delete(thread);
      for (const send of thread.open.keys()) settle(send, STOPPED);
    });
    this.#threads.add(thread);
    return thread;
  }
}
