/** A request that cannot be granted. The API answers it with an RFC 9457 problem document. */
export class Problem extends Error {
  override name = "Problem";
  readonly status: number;
  /** A stable name for the cause, for programs. The message is for people. */
  readonly code: string;
  /** For the `Retry-After` header. */
  readonly retryAfterSeconds: number | undefined;

  constructor(status: number, code: string, message: string, retryAfterSeconds?: number) {
    super(message);
    this.retryAfterSeconds = retryAfterSeconds;
    this.status = status;
    this.code = code;
  }
}
