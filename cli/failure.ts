import { CommanderError } from "commander";
import { withEmptyVariables } from "../relayer/config/variables.ts";
import { BelfryError } from "../sdk/error.ts";
import { FormatError } from "../sdk/format-error.ts";
import { InputError } from "../sdk/recipients/input-error.ts";
import { printJson, progress } from "./output.ts";

/** The last three are those of sysexits.h. */
export const EXIT = { failed: 1, badInput: 2, unreachable: 69, tryLater: 75, notAllowed: 77 } as const;

export { InputError };

/** What was asked for cannot be done yet. The same command may work later. */
export class NotYetError extends Error {}

/** A command stopped part of the way. `message` follows that of its cause, and `result` stands beside the JSON error. */
export class UnfinishedError extends Error {
  readonly result: object;

  constructor(message: string, cause: unknown, result: object) {
    super(message, { cause });
    this.result = result;
  }
}

function exitOf({ status, code }: BelfryError): number {
  if (code === "unreachable") return EXIT.unreachable;
  if (status === 401 || status === 403 || code === "sponsor-absent") return EXIT.notAllowed;
  if (status === 400 || status === 413) return EXIT.badInput;
  return [429, 502, 503, 504].includes(status) ? EXIT.tryLater : EXIT.failed;
}

async function describe(error: unknown): Promise<{ exit: number; code: string; message: string }> {
  if (error instanceof UnfinishedError) {
    const { exit, code, message } = await describe(error.cause);
    // The code for bad input promises that nothing was sent.
    return { exit: exit === EXIT.badInput ? EXIT.failed : exit, code, message: `${message} ${error.message}` };
  }
  if (error instanceof BelfryError && error.code === "rpc-unknown") {
    const message = error.message.replace(/in the rpc option, under (\d+)/, "with --rpc $1=<url>");
    return { exit: EXIT.badInput, code: error.code, message };
  }
  if (error instanceof BelfryError) return { exit: exitOf(error), code: error.code, message: error.message };
  if (error instanceof NotYetError) return { exit: EXIT.tryLater, code: "not-yet", message: error.message };
  if (error instanceof CommanderError) {
    const message = error.code === "commander.help" ? "Name a command." : error.message.replace(/^error: /, "");
    return { exit: EXIT.badInput, code: "usage", message };
  }
  if (error instanceof InputError || error instanceof FormatError) {
    return { exit: EXIT.badInput, code: "bad-input", message: error.message };
  }
  const { BaseError, HttpRequestError, TimeoutError } = await import("viem");
  if (error instanceof BaseError) {
    // viem's own message quotes the RPC URL, with the API key in it.
    const { describeError } = await import("../relayer/chain/errors.ts");
    const silent = error.walk((cause) => cause instanceof HttpRequestError || cause instanceof TimeoutError);
    const message = describeError(error);
    if (!silent) return { exit: EXIT.failed, code: "failed", message };
    return { exit: EXIT.unreachable, code: "unreachable", message: `A chain's node did not answer. ${message}` };
  }
  return { exit: EXIT.failed, code: "failed", message: error instanceof Error ? error.message : String(error) };
}

/** Says why a command ended, and gives its exit code. */
export async function reportFailure(error: unknown, json: boolean): Promise<number> {
  if (error instanceof CommanderError && error.exitCode === 0) return 0;
  const { exit, code, message: reason } = await describe(error);
  const message = withEmptyVariables(reason);
  const lines = error instanceof InputError ? error.lines : undefined;

  if (process.env.BELFRY_DEBUG) console.error(error);
  if (json) {
    printJson({ error: { code, message, lines }, ...(error instanceof UnfinishedError && error.result) });
  } else if (!(error instanceof CommanderError)) {
    for (const { line, message } of lines ?? []) progress(`line ${line}: ${message}`);
    progress(`error: ${message}`);
  }
  return exit;
}
