/** Why a call failed: a relayer's refusal, from its RFC 9457 problem document, or a cause that the SDK found. */
export class BelfryError extends Error {
  override name = "BelfryError";
  /** The relayer's HTTP status, or 0 when the error is not its answer. */
  readonly status: number;
  /** A stable name for the cause, such as `channel-unknown`. */
  readonly code: string;
  /** How long the relayer asks to wait, after a rate limit or a spent quota. */
  readonly retryAfterSeconds: number | undefined;

  constructor(
    message: string,
    options: { code: string; status?: number; retryAfterSeconds?: number; cause?: unknown },
  ) {
    super(message, options);
    this.status = options.status ?? 0;
    this.code = options.code;
    this.retryAfterSeconds = options.retryAfterSeconds;
  }
}

export function hasCode(error: unknown, ...codes: string[]): error is BelfryError {
  return error instanceof BelfryError && codes.includes(error.code);
}

/** Whether the same call may succeed later: the relayer is away, busy or restarting. */
export function isTransient(error: unknown): boolean {
  return error instanceof BelfryError && (error.code === "unreachable" || error.status === 429 || error.status >= 500);
}

/** For `catch`: gives nothing in place of an error with one of these codes. */
export function ignore(...codes: string[]): (error: unknown) => undefined {
  return (error) => {
    if (!hasCode(error, ...codes)) throw error;
  };
}
