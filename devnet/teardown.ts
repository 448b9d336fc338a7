/** Registers a running part to be stopped later, and returns it. */
export type Keep = <Part extends { stop(): Promise<unknown> }>(part: Part) => Part;

/**
 * Starts several parts as one. The result's `stop` ends them, newest first. If `start` throws, the parts that it had
 * already started are ended before the error is passed on.
 */
export async function startTogether<Result extends object>(
  start: (keep: Keep) => Promise<Result>,
): Promise<Result & { stop(): Promise<void> }> {
  await using starting = new AsyncDisposableStack();
  const result = await start((part) => starting.adopt(part, async () => void (await part.stop())));
  const running = starting.move();
  return { ...result, stop: () => running.disposeAsync() };
}
