import { BelfryError, hasCode } from "../../sdk/error.ts";

/** A failure as the user is told it, with a code by which a page can tell it in other words. */
export async function explain(cause: unknown, relayer: string): Promise<BelfryError> {
  if (!hasCode(cause, "unreachable")) {
    if (cause instanceof BelfryError) return cause;
    // viem's whole message goes on to list arguments and its version.
    const { shortMessage, message } = Object(cause) as { shortMessage?: string; message?: string };
    return new BelfryError(shortMessage ?? message ?? String(cause), { code: "other", cause });
  }
  // A page cannot tell a refusal by CORS from an outage, except that a request which needs no CORS gets an answer.
  const probe = (mode: RequestMode): Promise<boolean> =>
    fetch(`${relayer}/healthz`, { mode, signal: AbortSignal.timeout(5000) }).then(Boolean, () => false);
  const [answers, allows] = await Promise.all([probe("no-cors"), probe("cors")]);
  if (answers && !allows) {
    const advice = `Its operator can add ${location.host} to signIn.readerDomains.`;
    return new BelfryError(`The relayer has not allowed ${location.origin}. ${advice}`, {
      code: "domain-unknown",
      cause,
    });
  }
  const message = `No answer from ${relayer}. Check your connection and try again.`;
  return new BelfryError(message, { code: "unreachable", cause });
}
