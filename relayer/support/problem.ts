/** A request that cannot be granted. The API answers it with an RFC 9457 problem document. */
export class Problem extends Error {
  override name = "Problem";
  readonly status: number;
  /** A stable name for the cause, for programs. The message is for people. */
  readonly code: string;

  constructor(status: number, code: string, message: string) {
    super(message);
    this.status = status;
    this.code = code;
  }
}
