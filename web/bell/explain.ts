import { hasCode } from "../../sdk/error.ts";

/** What to tell the user about a failure. */
export async function explain(error: unknown, relayer: string): Promise<string> {
  if (!hasCode(error, "unreachable")) {
    // viem's whole message goes on to list arguments and its version.
    const { shortMessage, message } = Object(error) as { shortMessage?: string; message?: string };
    return shortMessage ?? message ?? String(error);
  }
  // A page cannot tell a refusal by CORS from an outage, except that a request which needs no CORS gets an answer.
  const probe = (mode: RequestMode): Promise<boolean> =>
    fetch(`${relayer}/healthz`, { mode, signal: AbortSignal.timeout(5000) }).then(Boolean, () => false);
  const [answers, allows] = await Promise.all([probe("no-cors"), probe("cors")]);
  return answers && !allows
    ? `The relayer has not allowed ${location.origin}. Its operator can add ${location.host} to signIn.domains.`
    : `No answer from ${relayer}. Check your connection and try again.`;
}
