import { setTimeout as sleep } from "node:timers/promises";

const FRESH_MS = 5000;
const PATIENCE_MS = 1000;

/** The last value that could be read, and whether the latest try gave it. */
export type Reading<Value> = () => Promise<{ value: Value | undefined; up: boolean }>;

/**
 * Stands between scrapes and something slow. However many scrapes come, `read` runs once at a time and rests between
 * runs. A scrape waits for it only briefly, and then takes the last value.
 */
export function cachedReading<Value>(read: () => Promise<Value>): Reading<Value> {
  let value: Value | undefined;
  let up = false;
  let dueAt = 0;
  let awaited: Promise<unknown> | undefined;

  async function refresh(): Promise<void> {
    [dueAt, up] = [Number.POSITIVE_INFINITY, false];
    try {
      value = await read();
      up = true;
    } catch {
      // The parts that depend on the source log why it fails. Here `up` says enough.
    }
    dueAt = performance.now() + FRESH_MS;
  }

  return async () => {
    if (performance.now() >= dueAt) awaited = Promise.race([refresh(), sleep(PATIENCE_MS, undefined, { ref: false })]);
    await awaited;
    return { value, up };
  };
}
