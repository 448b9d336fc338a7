import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { backoffMs } from "./backoff.ts";

export interface Running {
  stop(): Promise<void>;
}

export function together(parts: Running[]): Running {
  return {
    async stop() {
      await Promise.all(parts.map((part) => part.stop()));
    },
  };
}

export interface Loop extends Running {
  /** Ends the pause, or has another round follow the one in progress. */
  wake(): void;
}

/**
 * Runs `round` over and over, never twice at once. It returns how many milliseconds to pause for. Stopping waits for it.
 * `name` completes "Could not …", for the log of a round that throws.
 */
export function startLoop(
  { log, name }: { log: Logger; name: string },
  round: (stopping: AbortSignal) => Promise<number>,
): Loop {
  const stopping = new AbortController();
  let woken = new AbortController();

  async function run(): Promise<void> {
    for (let failures = 0; !stopping.signal.aborted; ) {
      woken = new AbortController();
      let pause: number;
      try {
        pause = await round(stopping.signal);
        failures = 0;
      } catch (err) {
        log.warn({ err }, `Could not ${name}; trying again`);
        pause = backoffMs(++failures);
      }
      await sleep(Math.max(pause, 0), undefined, { signal: woken.signal }).catch(() => {});
    }
  }

  const running = run();
  return {
    wake: () => woken.abort(),
    stop() {
      stopping.abort();
      woken.abort();
      return running;
    },
  };
}

/** For work that can wait: after it, rests for as long as it took, which leaves half of the time to others. */
export async function withRest<Result>(work: () => Promise<Result>): Promise<Result> {
  const began = performance.now();
  const result = await work();
  await sleep(performance.now() - began);
  return result;
}

/** Loops that one cause wakes. */
export class Wakers {
  readonly #loops = new Set<Loop>();

  /** Gives the same loop, which leaves the group when it is stopped. */
  add(loop: Loop): Loop {
    this.#loops.add(loop);
    return {
      wake: () => loop.wake(),
      stop: () => {
        this.#loops.delete(loop);
        return loop.stop();
      },
    };
  }

  readonly wake = (): void => {
    for (const loop of this.#loops) loop.wake();
  };
}
