import type { PushResult } from "../transports/webpush/client.ts";
import { SENDS_PER_ORDER } from "../transports/webpush/threads.ts";
import type { Outcome } from "./batch.ts";
import { Breaker } from "./breaker.ts";
import type { Dispatcher } from "./dispatcher.ts";
import type { Run, Waiting } from "./run.ts";
import { LAST_LANE, laneOf, Turns } from "./turns.ts";
import { SendWindow } from "./window.ts";

/** However full the window is, a channel may have this many in flight in each lane but the last. */
const RESERVE = { each: 32, together: 256 };
/** How long a batch may wait for its service. What is left goes back to the database, and is checked again. */
const PATIENCE_MS = { alert: 1000, bulk: 1000, backlog: 3000 };
const TICK_MS = 100;
/** Bounds the memory of the batches that no worker waits for. */
const MAX_WAITING_PUSHES = 10_000;
const BUSY = "The push service was too slow to take it.";
const OVERDUE: Outcome = { outcome: "held", reason: "The relayer was too busy to send it.", retryAfterSeconds: 0 };

export interface GateOwner {
  dispatcher: Dispatcher;
  /** Some waiting push may now be able to start. */
  wake(): void;
  /** It has stopped being `full`. Not called when only time has passed. */
  onRoom(): void;
}

/** Lets pushes through to one origin, as fast as it answers them. */
export class Gate {
  readonly breaker = new Breaker();
  inFlight = 0;
  readonly #owner: GateOwner;
  readonly #window = new SendWindow();
  readonly #runs = new Set<Run>();
  /** Those with pushes that have not started. One whose trials are in flight is here, and has no turn. */
  readonly #waiting = new Set<Run>();
  readonly #turns = new Turns<Run>();
  readonly #inFlightByShare = new Map<string, number>();
  #waitingPushes = 0;
  #waitingBacklogs = 0;
  /** The part of `inFlight` that our threads have yet to encrypt. */
  #withThreads = 0;
  /** A batch ran out of patience, and the service has been busy ever since. */
  #slow = false;
  #ticker: NodeJS.Timeout | undefined;

  constructor(owner: GateOwner) {
    this.#owner = owner;
  }

  /** More of its backlog would only wait here. */
  get full(): boolean {
    return this.breaker.blocked || this.#waitingBacklogs > 0;
  }

  get hasWaiting(): boolean {
    return this.#waiting.size > 0;
  }

  /** Queues a batch, lets `startWaiting` start what it can, and holds the rest if there is no point in its waiting. */
  add(run: Run, startWaiting: () => void): void {
    this.#runs.add(run);
    this.#waiting.add(run);
    this.#turns.add(run);
    this.#waitingPushes += run.waiting.length;
    if (run.kind === "backlog") this.#waitingBacklogs++;
    if (run.waiting.length === 0) this.#dequeue(run);
    startWaiting();
    if (!this.#waiting.has(run)) return;

    this.#ticker ??= setInterval(() => this.#tick(), TICK_MS);
    if (this.#slow) run.releaseWorker();
    const unpaced = this.#slow || run.kind !== "bulk";
    const hopeless = this.#slow && run.kind === "bulk" && !run.insists;
    const tooMany = unpaced && this.#waitingPushes > MAX_WAITING_PUSHES;
    if ((hopeless || tooMany) && this.#turns.isBehindItsOwn(run)) this.#hold(run, BUSY);
  }

  /** The batch whose turn it is, if any can start now. */
  next(): Run | undefined {
    return this.#turns.find((run) => {
      if (run.kind !== "alert" && this.#owner.dispatcher.room <= 0) return false;
      if (this.#roomFor(run) > 0) return true;
      this.#window.filled = true;
      return false;
    });
  }

  /** Gives one turn to what `next` returned. */
  start(run: Run): void {
    const threads = run.kind === "alert" ? SENDS_PER_ORDER : this.#owner.dispatcher.room;
    const room = Math.min(this.#roomFor(run), threads, SENDS_PER_ORDER);
    const { reason } = this.breaker;
    const onTrial = reason !== undefined && !run.insists;
    const chosen = onTrial ? this.#takeTrials(run, room) : run.waiting.splice(0, room);
    this.#waitingPushes -= chosen.length;
    this.#dispatch(run, chosen);

    this.#turns.pass(run);
    if (run.waiting.length === 0) this.#dequeue(run);
    else if (onTrial && chosen.length === 0) this.#hold(run, reason);
    else if (onTrial && run.inFlight > 0) this.#turns.delete(run);
  }

  /** Holds every push that has not started. */
  holdWaiting(reason: string): void {
    for (const run of this.#waiting) this.#hold(run, reason);
  }

  /** Stops waiting for answers. */
  abandon(reason: string): void {
    for (const run of this.#runs) run.end({ outcome: "held", reason, retryAfterSeconds: 0 });
  }

  #roomFor(run: Run): number {
    const room = this.#window.size - this.inFlight;
    if (laneOf(run) === LAST_LANE) return room;
    const reserve = RESERVE.each - (this.#inFlightByShare.get(shareOf(run)) ?? 0);
    return Math.max(room, Math.min(reserve, room + RESERVE.together));
  }

  #takeTrials(run: Run, room: number): Waiting[] {
    const trials = new Set(this.breaker.trials(run.waiting, { room, repeated: run.repeated, sampled: run.sampled }));
    run.waiting = run.waiting.filter((push) => !trials.has(push));
    run.sampled = true;
    return [...trials];
  }

  #dispatch(run: Run, chosen: Waiting[]): void {
    const sends = chosen.flatMap(({ device, push, index }) => {
      const message = push.message();
      return message ? [{ device, message, index }] : [];
    });
    if (sends.length === 0) return;

    const [share, whileOpen] = [shareOf(run), this.breaker.reason !== undefined];
    let leftAt = 0;
    this.#count(run, share, sends.length);
    this.#withThreads += sends.length;
    this.#owner.dispatcher.send(run, sends, {
      onLeft: (count) => {
        leftAt = performance.now();
        this.#withThreads -= count;
        this.#owner.wake();
      },
      onResult: (result, { device, index }) => {
        if (result.outcome === "overdue") run.settle(index, OVERDUE);
        else {
          this.#learn(device.id, result, { whileOpen, repeated: run.repeated, leftAt });
          run.settle(index, this.#outcomeOf(run, result));
        }
        this.#count(run, share, -1);
        if (run.inFlight === 0 && run.waiting.length > 0) this.#turns.add(run);
        this.#endIfDone(run);
        this.#owner.wake();
      },
    });
  }

  #count(run: Run, share: string, change: number): void {
    this.inFlight += change;
    run.inFlight += change;
    const inFlight = (this.#inFlightByShare.get(share) ?? 0) + change;
    if (inFlight > 0) this.#inFlightByShare.set(share, inFlight);
    else this.#inFlightByShare.delete(share);
  }

  #learn(device: string, result: PushResult, send: { whileOpen: boolean; repeated: boolean; leftAt: number }): void {
    const [wasOpen, { peak }] = [this.breaker.reason !== undefined, this.#window];
    if (this.breaker.record(device, result, send)) this.#window.failed();
    else if (result.outcome === "accepted" || result.outcome === "gone") {
      this.#window.answered(performance.now() - send.leftAt);
    }

    // While the window is still finding its size, the wait is not the service's fault.
    if (this.#window.peak > peak) for (const run of this.#waiting) run.waitedMs = 0;
    if (!wasOpen || this.breaker.reason !== undefined) return;
    for (const run of this.#waiting) {
      run.sampled = false;
      this.#turns.add(run);
    }
    this.#owner.onRoom();
  }

  /** A failure in an outage is no try, except for a push that would then insist again and again. */
  #outcomeOf(run: Run, result: PushResult): Outcome {
    const outage = result.outcome === "retry" && result.scope === "service" && this.breaker.reason !== undefined;
    if (!outage || run.insists) return result;
    return { outcome: "held", reason: result.reason, retryAfterSeconds: result.retryAfterSeconds || 1 };
  }

  /** Samples who is keeping the batches waiting. Ticks that a busy main thread misses are not made up for. */
  #tick(): void {
    if (this.#withThreads > 0 || this.#turns.find((run) => this.#roomFor(run) > 0)) {
      if (this.inFlight - this.#withThreads < this.#window.size / 2) this.#slow = false;
      return;
    }
    for (const run of this.#waiting) {
      run.waitedMs += TICK_MS;
      if (run.waitedMs < PATIENCE_MS[run.kind]) continue;
      this.#slow = true;
      if (run.insists) run.releaseWorker();
      else this.#hold(run, this.breaker.reason ?? BUSY);
    }
    this.#owner.wake();
  }

  #hold(run: Run, reason: string): void {
    const held: Outcome = { outcome: "held", reason, retryAfterSeconds: this.breaker.retryAfterSeconds };
    this.#waitingPushes -= run.waiting.length;
    for (const { index } of run.waiting.splice(0)) run.settle(index, held);
    this.#dequeue(run);
  }

  #dequeue(run: Run): void {
    this.#waiting.delete(run);
    this.#turns.delete(run);
    if (this.#waiting.size === 0) {
      clearInterval(this.#ticker);
      this.#ticker = undefined;
    }
    run.releaseWorker();
    this.#endIfDone(run);
    if (run.kind === "backlog" && --this.#waitingBacklogs === 0 && !this.full) this.#owner.onRoom();
  }

  #endIfDone(run: Run): void {
    if (!run.done) return;
    this.#runs.delete(run);
    if (this.#runs.size === 0) this.#slow = false;
    run.end();
  }
}

/** What a reserve belongs to. */
function shareOf(run: Run): string {
  return `${laneOf(run)} ${run.channel}`;
}
