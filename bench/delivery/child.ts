import { fork } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";

// Each party runs in a process of its own, so that its CPU time and memory are its alone.

type Calls = Record<string, (...args: never[]) => unknown>;
type Reply = { id: number; value?: unknown; error?: string };

export interface Child<Offered extends Calls> {
  call<Name extends keyof Offered>(
    name: Name,
    ...args: Parameters<Offered[Name]>
  ): Promise<Awaited<ReturnType<Offered[Name]>>>;
  stop(): Promise<void>;
}

/** Starts a program that calls {@link offer}, by its path from this folder. `profile` is a folder for its CPU profiles. */
export function startChild<Offered extends Calls>(
  file: string,
  { env, profile }: { env?: NodeJS.ProcessEnv; profile?: string } = {},
): Child<Offered> {
  const execArgv = profile ? ["--cpu-prof", `--cpu-prof-dir=${profile}`] : [];
  const child = fork(join(import.meta.dirname, file), { env: { ...process.env, ...env }, execArgv });
  const exited = new Promise<void>((resolve) => child.once("exit", () => resolve()));
  const waiting = new Map<number, (reply: Reply) => void>();
  child.on("message", (reply: Reply) => waiting.get(reply.id)?.(reply));
  void exited.then(() => {
    for (const [id, settle] of waiting) settle({ id, error: "it ended before it answered" });
  });

  return {
    call: (name, ...args) =>
      new Promise((resolve, reject) => {
        const id = waiting.size;
        waiting.set(id, ({ value, error }) =>
          error ? reject(new Error(`${file}: ${error}`)) : resolve(value as never),
        );
        child.send({ id, name, args });
      }),
    stop() {
      if (child.connected) child.disconnect();
      return exited;
    },
  };
}

/** Answers the parent's calls, and ends this process when the parent lets go of it. */
export function offer(calls: Calls): void {
  process.on("disconnect", () => process.exit());
  process.on("message", async ({ id, name, args }: { id: number; name: string; args: never[] }) => {
    try {
      process.send?.({ id, value: await calls[name]?.(...args) });
    } catch (error) {
      process.send?.({ id, error: String(error) });
    }
  });
}

/** Milliseconds on a clock that all processes share. */
export function clock(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}

/** Microseconds of user and system time, over all threads of this process. */
export function cpuUs(): number {
  const { user, system } = process.cpuUsage();
  return user + system;
}

/** The most memory that this process has had resident. */
export function peakMb(): number {
  if (process.platform !== "linux") return process.resourceUsage().maxRSS / 1024;
  // On Linux `maxRSS` starts at what the parent had when it forked.
  return Number(/^VmHWM:\s*(\d+)/m.exec(readFileSync("/proc/self/status", "utf8"))?.[1]) / 1024;
}
