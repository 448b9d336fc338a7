import { constants } from "node:os";

/** npm passes on a Ctrl-C that the terminal has already sent us, so one key press can arrive twice. */
const ECHO_MS = 1000;

/** Turns the first SIGINT, SIGTERM or SIGHUP into a request to stop cleanly. A later one exits at once. */
export function watchForShutdown(): { signal: AbortSignal; requested: Promise<void> } {
  const controller = new AbortController();
  const { promise: requested, resolve } = Promise.withResolvers<void>();
  let firstAt: number | undefined;

  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(name, () => {
      firstAt ??= performance.now();
      if (performance.now() - firstAt > ECHO_MS) process.exit(128 + constants.signals[name]);
      controller.abort();
      resolve();
    });
  }
  return { signal: controller.signal, requested };
}
