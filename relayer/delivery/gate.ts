import type { Device } from "../destinations/devices.ts";
import type { PushMessage, PushResult, WebPushClient } from "../transports/webpush/client.ts";
import { Breaker } from "./breaker.ts";

/** `held` means that the service's state, not the device, keeps the push back. It does not count as a try. */
export type Outcome = PushResult | { outcome: "held"; reason: string; retryAfterSeconds: number };

/** One message for some devices at one push service. */
export interface Batch {
  devices: Device[];
  /** The message with the TTL that is left now, or nothing once that has ended. */
  message(): PushMessage | undefined;
  /** An `alert` goes first. A `page` holds up other services while it waits. A `backlog` holds up nobody. */
  kind: "alert" | "page" | "backlog";
  repeated: boolean;
}

/** Alerts have a client of their own, so that they wait neither for a page's encryption nor on its connection. */
export type PushClients = Record<"alerts" | "bulk", Pick<WebPushClient, "sendEach">>;

export interface Passage {
  /** Every device has been sent to, or held. */
  started: Promise<void>;
  /** In the order of the devices. A device has none if the TTL ended before its turn. */
  outcomes: Promise<(Outcome | undefined)[]>;
}

interface Run extends Batch {
  next: number;
  open: number;
  outcomes: (Outcome | undefined)[];
  patience?: NodeJS.Timeout;
  onStarted(): void;
  onEnded(outcomes: (Outcome | undefined)[]): void;
}

/** Sends in flight. The last 32 are kept for alerts. */
const SHARE = { alert: 128, page: 96, backlog: 96 };
/** How long a batch may queue. What is left goes back to the database, and is checked again before it is sent. */
const PATIENCE_MS = { alert: 1000, page: 1000, backlog: 3000 };
const MAX_WAITING = 64;
const BUSY = "The push service was too slow to take it.";

/** Lets pushes through to one origin, as fast as it answers them. */
export class Gate {
  readonly breaker = new Breaker();
  inFlight = 0;
  readonly #clients: PushClients;
  readonly #onRoom: () => void;
  readonly #runs = new Set<Run>();
  #waiting: Run[] = [];
  /** A batch ran out of patience, and the service has been busy ever since. */
  #slow = false;
  #scheduled = false;

  /** `onRoom` is called when it stops being `full`, unless only time has passed. */
  constructor(clients: PushClients, onRoom: () => void) {
    this.#clients = clients;
    this.#onRoom = onRoom;
  }

  /** More of its backlog would only wait here. */
  get full(): boolean {
    return this.breaker.blocked || this.#waiting.length > 0;
  }

  send(batch: Batch): Passage {
    const [started, ended] = [Promise.withResolvers<void>(), Promise.withResolvers<(Outcome | undefined)[]>()];
    const run: Run = { ...batch, next: 0, open: 0, outcomes: [], onStarted: started.resolve, onEnded: ended.resolve };
    this.#runs.add(run);
    const place = run.kind === "alert" ? this.#waiting.findIndex(({ kind }) => kind !== "alert") : -1;
    this.#waiting.splice(place < 0 ? this.#waiting.length : place, 0, run);
    this.#startWaiting();

    if (run.next < run.devices.length) {
      if ((run.kind === "page" && this.#slow) || this.#waiting.length > MAX_WAITING) this.#hold(run, BUSY);
      else run.patience = setTimeout(() => this.#giveUp(run), PATIENCE_MS[run.kind]);
    }
    return { started: started.promise, outcomes: ended.promise };
  }

  /** Holds every push that has not started. */
  holdWaiting(reason: string): void {
    for (const run of this.#waiting) this.#hold(run, reason);
  }

  /** Stops waiting for answers. */
  abandon(reason: string): void {
    const held: Outcome = { outcome: "held", reason, retryAfterSeconds: 0 };
    for (const run of this.#runs) run.onEnded(run.devices.map((_, index) => run.outcomes[index] ?? held));
  }

  #startWaiting(): void {
    for (let run = this.#waiting[0]; run; run = this.#waiting[0]) {
      const { reason, blocked } = this.breaker;
      const message = run.message();
      const room = SHARE[run.kind] - this.inFlight;
      if (!message) this.#dequeue(run);
      else if (reason !== undefined && (blocked || room <= 0)) this.#hold(run, reason);
      else if (room <= 0) return;
      else this.#start(run, message, reason === undefined ? room : "probe");
    }
  }

  #start(run: Run, message: PushMessage, room: number | "probe"): void {
    const send = { probe: room === "probe", repeated: run.repeated };
    if (send.probe) this.breaker.startProbe();
    const first = run.next;
    const devices = run.devices.slice(first, first + (room === "probe" ? 1 : room));
    run.next += devices.length;
    run.open += devices.length;
    this.inFlight += devices.length;
    if (run.next === run.devices.length) this.#dequeue(run);

    const client = run.kind === "alert" ? this.#clients.alerts : this.#clients.bulk;
    client.sendEach(devices, message, (result, device, index) => {
      this.breaker.record(device.id, result, send);
      const outage = result.outcome === "retry" && result.scope === "service" && this.breaker.reason !== undefined;
      run.outcomes[first + index] = outage
        ? { outcome: "held", reason: result.reason, retryAfterSeconds: result.retryAfterSeconds || 1 }
        : result;
      this.inFlight--;
      run.open--;
      this.#endIfDone(run);
      if (send.probe) this.#onRoom();
      if (this.#waiting.length > 0) this.#startWaitingSoon();
      else if (this.inFlight === 0) this.#slow = false;
    });
  }

  // Answers come in bursts, so waiting for the end of this turn of the event loop makes the next batch larger.
  #startWaitingSoon(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    setImmediate(() => {
      this.#scheduled = false;
      this.#startWaiting();
      if (!this.full) this.#onRoom();
    });
  }

  #giveUp(run: Run): void {
    this.#slow = true;
    this.#hold(run, BUSY);
  }

  #hold(run: Run, reason: string): void {
    const held: Outcome = { outcome: "held", reason, retryAfterSeconds: this.breaker.retryAfterSeconds };
    for (let index = run.next; index < run.devices.length; index++) run.outcomes[index] = held;
    this.#dequeue(run);
  }

  #dequeue(run: Run): void {
    run.next = run.devices.length;
    this.#waiting = this.#waiting.filter((other) => other !== run);
    clearTimeout(run.patience);
    run.onStarted();
    this.#endIfDone(run);
  }

  #endIfDone(run: Run): void {
    if (run.open > 0 || run.next < run.devices.length) return;
    this.#runs.delete(run);
    run.onEnded(run.outcomes);
  }
}
