import { execFile } from "node:child_process";
import { getFips } from "node:crypto";
import { readFileSync } from "node:fs";
import { extname, join } from "node:path";
import { promisify } from "node:util";
import { type Engine, primitivesOf } from "./encryption.ts";

const SELF_CHECK = join(import.meta.dirname, `self-check${extname(import.meta.filename)}`);
const SELF_CHECK_TIMEOUT_MS = 20_000;

export interface EngineChoice {
  engine: Engine;
  /** Why it is not the native one. */
  reason?: string;
  /** The native one was wanted, and does not work. */
  failed?: true;
}

let checked: Promise<EngineChoice> | undefined;

/** Decides how this process encrypts, given `push.nativeEncryption`. It never rejects. */
export async function chooseEngine(native: boolean | undefined): Promise<EngineChoice> {
  if (native === false) return { engine: "node:crypto", reason: "push.nativeEncryption is false" };
  // The native calls would go around the FIPS provider.
  if (getFips()) return { engine: "node:crypto", reason: "Node is in FIPS mode" };
  if (!native && !isTestedPlatform()) {
    const reason = "native encryption is untested on this platform. Set push.nativeEncryption to true to try it";
    return { engine: "node:crypto", reason };
  }
  checked ??= tryNative();
  return checked;
}

/** Linux on x64, with glibc and OpenSSL 3. */
function isTestedPlatform(): boolean {
  if (process.platform !== "linux" || process.arch !== "x64" || !process.versions.openssl.startsWith("3."))
    return false;
  try {
    return readFileSync("/proc/self/maps", "latin1").includes("/libc.so.6");
  } catch {
    return false;
  }
}

/** Nothing native is loaded here until another process has survived it. */
async function tryNative(): Promise<EngineChoice> {
  const fallBack = (why: string | undefined): EngineChoice => {
    return { engine: "node:crypto", reason: `the self-check of native encryption failed: ${why}`, failed: true };
  };
  try {
    const limits = { timeout: SELF_CHECK_TIMEOUT_MS, killSignal: "SIGKILL", windowsHide: true } as const;
    const { stdout } = await promisify(execFile)(process.execPath, [SELF_CHECK], limits);
    const verdict = stdout.trim().split("\n").at(-1);
    if (verdict !== "passed") return fallBack(verdict || "it gave no result");
    primitivesOf("native");
    return { engine: "native" };
  } catch (error) {
    const { killed, signal, code, message } = error as Error & { killed?: boolean; signal?: string; code?: unknown };
    if (killed) return fallBack(`it took over ${SELF_CHECK_TIMEOUT_MS / 1000} seconds`);
    return fallBack(signal || code ? `it ended with ${signal ?? code}` : message);
  }
}
