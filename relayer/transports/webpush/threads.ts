import { extname, join } from "node:path";
import { Worker } from "node:worker_threads";
import type { PushMessage, PushResult, Send, WebPushClientOptions } from "./client.ts";
import type { Order, Report, ThreadResult } from "./thread.ts";

const PROGRAM = join(import.meta.dirname, `thread${extname(import.meta.filename)}`);

/** A batch is dealt out in parts of this size, and a thread with this many sends open counts as busy. */
export const SENDS_PER_ORDER = 48;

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
  open: Map<number, (result: ThreadResult) => void>;
  /** The orders that it has yet to encrypt, oldest first. */
  orders: { size: number; onLeft(count: number): void }[];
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

  /** How many sends that have not left keep every thread busy: an order to work on, and the next. */
  get capacity(): number {
    return 2 * SENDS_PER_ORDER * this.#limit;
  }

  /**
   * Like `WebPushClient.sendEach`. `onLeft` hears how many more no longer wait for a thread, before their results. The
   * open sends of a thread that dies end as `retry`, and those that no thread has got to by `leaveBy` as `overdue`.
   */
  sendEach<Each extends Send>(
    sends: Each[],
    onResult: (result: ThreadResult, send: Each) => void,
    onLeft = (_count: number): void => {},
    leaveBy = Number.POSITIVE_INFINITY,
  ): void {
    for (let start = 0; start < sends.length; start += SENDS_PER_ORDER) {
      const part = sends.slice(start, start + SENDS_PER_ORDER);
      const listeners = part.map((send) => (result: ThreadResult) => onResult(result, send));
      const thread = this.#closed ? undefined : this.#choose();
      if (!thread) {
        queueMicrotask(() => onLeft(part.length));
        for (const listener of listeners) queueMicrotask(() => listener(STOPPED));
        continue;
      }
      thread.worker.postMessage({ first: this.#sends, sends: sharingMessages(part), leaveBy } satisfies Order);
      thread.orders.push({ size: part.length, onLeft });
      for (const listener of listeners) thread.open.set(this.#sends++, listener);
    }
  }

  /** Ends every thread. Sends in flight, and later ones, end as `retry`. */
  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([...this.#threads].map(({ worker }) => worker.terminate()));
  }

  #choose(): Thread | undefined {
    const queued = ({ orders }: Thread): number => orders.reduce((sum, { size }) => sum + size, 0);
    const threads = [...this.#threads].sort((a, b) => queued(a) - queued(b) || a.open.size - b.open.size);
    const [idlest] = threads;
    if (threads.length >= this.#limit || threads.some(({ open }) => open.size < SENDS_PER_ORDER)) return idlest;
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
    const thread: Thread = { worker, open: new Map(), orders: [] };
    const leave = (orders: number): void => {
      for (const { size, onLeft } of thread.orders.splice(0, orders)) onLeft(size);
    };
    const settle = (send: number, result: ThreadResult): void => {
      const listener = thread.open.get(send);
      thread.open.delete(send);
      listener?.(result);
    };

    worker.on("message", ({ ordersLeft, results }: Report) => {
      leave(ordersLeft);
      for (const [send, result] of results) settle(send, result);
    });
    worker.on("error", this.#onError);
    worker.on("exit", () => {
      this.#threads.delete(thread);
      leave(thread.orders.length);
      for (const send of thread.open.keys()) settle(send, STOPPED);
    });
    this.#threads.add(thread);
    return thread;
  }
}

/** A structured clone copies an object once however often it occurs, and a string every time. */
function sharingMessages(sends: Send[]): Send[] {
  let shared: PushMessage | undefined;
  return sends.map(({ device, message }) => {
    const { payload, ttl, urgency, topic } = message;
    if (shared?.payload !== payload || shared.ttl !== ttl || shared.urgency !== urgency || shared.topic !== topic) {
      shared = message;
    }
    return { device, message: shared };
  });
}
