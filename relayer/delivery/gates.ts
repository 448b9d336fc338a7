import type { Batch, Outcome, Passage } from "./batch.ts";
import { Dispatcher, type PushClients } from "./dispatcher.ts";
import { Gate } from "./gate.ts";
import { Run } from "./run.ts";
import { laneOf } from "./turns.ts";

/** Some services are allowed by wildcard, so strangers can choose how many origins there are. */
const MAX_ORIGINS = 1000;
/** For all the origins together that have never answered properly. */
const MAX_UNPROVEN_IN_FLIGHT = { urgent: 4096, other: 1024 };
const SHUTDOWN_GRACE_MS = 5000;
const STOPPED = "The relayer stopped before it was sent.";

/** The origin of an endpoint, without the cost of parsing it. */
export function originOf(endpoint: string): string {
  const path = endpoint.indexOf("/", "https://".length);
  return path < 0 ? endpoint : endpoint.slice(0, path);
}

/** A gate for each push service that this process sends to. They take turns at the sending threads. */
export class Gates {
  onRoom = (): void => {};
  readonly #dispatcher: Dispatcher;
  readonly #stopping: AbortSignal;
  readonly #byOrigin = new Map<string, Gate>();
  /** The gates at which pushes wait, in the order of their turns. */
  readonly #waiting = new Set<Gate>();
  #waking = false;

  constructor(clients: PushClients, stopping: AbortSignal) {
    this.#dispatcher = new Dispatcher(clients);
    this.#stopping = stopping;
    stopping.addEventListener("abort", () => {
      for (const gate of this.#byOrigin.values()) {
        gate.holdWaiting(STOPPED);
        if (gate.inFlight > 0) setTimeout(() => gate.abandon(STOPPED), SHUTDOWN_GRACE_MS).unref();
      }
    });
  }

  /** Whether an origin's backlog should stay in the database for now. */
  isFull(origin: string): boolean {
    return this.#byOrigin.get(origin)?.full ?? false;
  }

  send(origin: string, batch: Batch): Passage {
    if (this.#stopping.aborted) return held(batch, STOPPED, 0);
    const gate = this.#byOrigin.get(origin) ?? this.#add(origin);
    const run = new Run(batch);
    if (!gate.breaker.proven && this.#unprovenInFlight() >= MAX_UNPROVEN_IN_FLIGHT[run.insists ? "urgent" : "other"]) {
      return held(batch, "Too many sends were waiting for unknown push services.", 2);
    }
    this.#waiting.add(gate);
    gate.add(run, () => this.#startWaiting());
    return run.passage;
  }

  #startWaiting(): void {
    for (let turn = this.#nextTurn(); turn; turn = this.#nextTurn()) {
      turn.gate.start(turn.run);
      this.#waiting.delete(turn.gate);
      this.#waiting.add(turn.gate);
    }
  }

  #nextTurn(): { gate: Gate; run: Run } | undefined {
    let first: { gate: Gate; run: Run } | undefined;
    for (const gate of this.#waiting) {
      if (!gate.hasWaiting) this.#waiting.delete(gate);
      const run = gate.next();
      if (run && (!first || laneOf(run) < laneOf(first.run))) first = { gate, run };
    }
    return first;
  }

  // Answers come in bursts, so waiting for the end of this turn of the event loop makes the next order larger.
  #startWaitingSoon(): void {
    if (this.#waking || this.#waiting.size === 0) return;
    this.#waking = true;
    setImmediate(() => {
      this.#waking = false;
      this.#startWaiting();
    });
  }

  #unprovenInFlight(): number {
    return [...this.#byOrigin.values()].reduce((sum, gate) => sum + (gate.breaker.proven ? 0 : gate.inFlight), 0);
  }

  #add(origin: string): Gate {
    if (this.#byOrigin.size >= MAX_ORIGINS) {
      const idle = [...this.#byOrigin].filter(([, gate]) => gate.inFlight === 0 && !gate.hasWaiting);
      const evicted = idle.find(([, gate]) => !gate.breaker.proven) ?? idle.find(([, gate]) => !gate.full);
      if (evicted) this.#byOrigin.delete(evicted[0]);
    }
    const gate = new Gate({
      dispatcher: this.#dispatcher,
      wake: () => this.#startWaitingSoon(),
      onRoom: () => this.onRoom(),
    });
    this.#byOrigin.set(origin, gate);
    return gate;
  }
}

function held({ pushes }: Batch, reason: string, retryAfterSeconds: number): Passage {
  const outcome: Outcome = { outcome: "held", reason, retryAfterSeconds };
  return { started: Promise.resolve(), outcomes: Promise.resolve(pushes.map(() => outcome)) };
}
