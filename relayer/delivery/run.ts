import type { Batch, Outcome, Passage, Push } from "./batch.ts";

export interface Waiting extends Pick<Push, "device"> {
  push: Push;
  index: number;
}

/** For how long the check that a batch is still wanted holds. After that it goes back to the database for another. */
const FRESH_MS = 1500;

/** A batch on its way through a gate. */
export class Run {
  readonly channel: string;
  readonly kind: Batch["kind"];
  readonly urgent: boolean;
  readonly repeated: boolean;
  readonly passage: Passage;
  /** By `Date.now()`. */
  readonly leaveBy: number;
  waiting: Waiting[];
  inFlight = 0;
  /** How long it has waited for its service. Waiting for our own threads does not count. */
  waitedMs = 0;
  /** Some of its pushes have tried the service while the breaker was open. */
  sampled = false;
  readonly #outcomes: (Outcome | undefined)[];
  readonly #started = Promise.withResolvers<void>();
  readonly #ended = Promise.withResolvers<(Outcome | undefined)[]>();

  constructor({ pushes, channel, kind, urgent, repeated }: Batch) {
    [this.channel, this.kind, this.urgent, this.repeated] = [channel, kind, urgent, repeated];
    this.leaveBy = this.insists ? Number.POSITIVE_INFINITY : Date.now() + FRESH_MS;
    this.waiting = pushes.map((push, index) => ({ device: push.device, push, index }));
    this.#outcomes = pushes.map(() => undefined);
    this.passage = { started: this.#started.promise, outcomes: this.#ended.promise };
  }

  /** An urgent first try, which neither a breaker nor a slow service holds. */
  get insists(): boolean {
    return this.urgent && !this.repeated;
  }

  get done(): boolean {
    return this.waiting.length === 0 && this.inFlight === 0;
  }

  releaseWorker(): void {
    this.#started.resolve();
  }

  settle(index: number, outcome: Outcome): void {
    this.#outcomes[index] = outcome;
  }

  /** `unsettled` is given to the pushes that have no outcome yet. */
  end(unsettled?: Outcome): void {
    this.#ended.resolve(unsettled ? this.#outcomes.map((outcome) => outcome ?? unsettled) : this.#outcomes);
  }
}
