import { spawn } from "node:child_process";
import { basename, extname, join } from "node:path";

const TETHER = join(import.meta.dirname, `tether${extname(import.meta.filename)}`);

export interface Program {
  /** The match of the `ready` pattern in the program's output. */
  ready: RegExpExecArray;
  stop(): Promise<void>;
}

/** Starts a server that cannot outlive this process, and resolves once its output matches `ready`. */
export async function startProgram(
  command: string,
  args: string[],
  options: { ready: RegExp; stopSignal?: NodeJS.Signals },
): Promise<Program> {
  // In a process group of its own, Ctrl-C reaches only us, and we stop things in the right order.
  const tether = spawn(process.execPath, [TETHER, options.stopSignal ?? "SIGTERM", command, ...args], {
    detached: true,
    windowsHide: true,
  });
  const closed = new Promise((resolve) => tether.once("close", resolve));

  const ready = await new Promise<RegExpExecArray>((resolve, reject) => {
    let output = "";
    const read = (chunk: Buffer) => {
      output += chunk;
      const match = options.ready.exec(output);
      if (!match) return;
      for (const stream of [tether.stdout, tether.stderr]) stream.off("data", read).resume();
      resolve(match);
    };
    for (const stream of [tether.stdout, tether.stderr]) stream.on("data", read);
    tether.once("error", reject);
    closed.then(() => reject(new Error(`${basename(command)} ended while starting:\n${output.trim()}`)));
  });

  return {
    ready,
    async stop() {
      tether.stdin.destroy();
      await closed;
    },
  };
}
