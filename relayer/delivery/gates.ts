import { type Batch, Gate, type Outcome, type Passage, type PushClients } from "./gate.ts";

/** Some services are allowed by wildcard, so strangers can choose how many origins there are. */
const MAX_ORIGINS = 1000;
/** For all the origins together that have never answered properly. */
const MAX_UNPROVEN_IN_FLIGHT = 1024;
const SHUTDOWN_GRACE_MS = 5000;
const STOPPED = "The relayer stopped before it was sent.";

/** The origin of an endpoint, without the cost of parsing it. */
export function originOf(endpoint: string): string {
  const path = endpoint.indexOf("/", "https://".length);
  return path < 0 ? endpoint : endpoint.slice(0, path);
}

/** A gate for each push service that this process sends to. */
export class Gates {
  onRoom = (): void => {};
  readonly #clients: PushClients;
  readonly #stopping: AbortSignal;
  readonly #byOrigin = new Map<string, Gate>();

  constructor(clients: PushClients, stopping: AbortSignal) {
    this.#clients = clients;
    this.#stopping = stopping;
    stopping.addEventListener("abort", () => {
      for (const gate of this.#byOrigin.values()) {
        gate.holdWaiting(STOPPED);
        if (gate.inFlight > 0) setTimeout(() => gate.abandon(STOPPED), SHUTDOWN_GRACE_MS).unref();
      }
    });
  }

  /** The origins whose backlog should stay in the database for now. */
  full(): string[] {
    return [...this.#byOrigin].filter(([, gate]) => gate.full).map(([origin]) => origin);
  }

  send(origin: string, batch: Batch): Passage {
    if (this.#stopping.aborted) return held(batch, STOPPED, 0);
    const gate = this.#byOrigin.get(origin) ?? this.#add(origin);
    if (!gate.breaker.proven && this.#unprovenInFlight() >= MAX_UNPROVEN_IN_FLIGHT) {
      return held(batch, "Too many sends were waiting for unknown push services.", 2);
    }
    return gate.send(batch);
  }

  #unprovenInFlight(): number {
    return [...this.#byOrigin.values()].reduce((sum, gate) => sum + (gate.breaker.proven ? 0 : gate.inFlight), 0);
  }

  #add(origin: string): Gate {
    if (this.#byOrigin.size >= MAX_ORIGINS) {
      const idle = [...this.#byOrigin].filter(([, gate]) => gate.inFlight === 0);
      const evicted = idle.find(([, gate]) => !gate.breaker.proven) ?? idle.find(([, gate]) => !gate.full);
      if (evicted) this.#byOrigin.delete(evicted[0]);
    }
    const gate = new Gate(this.#clients, () => this.onRoom());
    this.#byOrigin.set(origin, gate);
    return gate;
  }
}

function held({ devices }: Batch, reason: string, retryAfterSeconds: number): Passage {
  const outcome: Outcome = { outcome: "held", reason, retryAfterSeconds };
  return { started: Promise.resolve(), outcomes: Promise.resolve(devices.map(() => outcome)) };
}
