import { setTimeout } from "node:timers/promises";

/**
 * Runs `check` until it neither throws nor returns `false`, and gives its result. At the timeout it throws what `check`
 * last threw, so a failed assertion is reported as itself.
 *
 * @example await eventually(async () => assert.equal((await client.inbox()).notifications.length, 1));
 */
export async function eventually<Result>(
  check: () => Result | false | Promise<Result | false>,
  { timeoutMs = 60_000, intervalMs = 50 } = {},
): Promise<Result> {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    try {
      const result = await check();
      if (result === false) throw new Error(`Still false after ${timeoutMs} ms: ${check}`);
      return result;
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await setTimeout(intervalMs);
  }
}
