import { once } from "node:events";
import { PassThrough, type Readable } from "node:stream";
import type { SignInRow } from "../../accounts/tables.ts";
import type { StreamHub } from "./hub.ts";

// Proxies commonly close a response that has been silent for 30 or 60 seconds.
const HEARTBEAT_MS = 15_000;
const PATIENCE_MS = 30_000;

/** A signed-in account's events in the `text/event-stream` format. Destroying the result unsubscribes. */
export async function openEventStream(
  hub: StreamHub,
  signIn: Pick<SignInRow, "account" | "token_hash" | "wallet_chain_id">,
  options: { cursor?: number; heartbeatMs?: number; patienceMs?: number },
): Promise<Readable> {
  const { cursor, heartbeatMs = HEARTBEAT_MS, patienceMs = PATIENCE_MS } = options;
  const body = new PassThrough();
  const drop = (): void => void body.destroy();

  const unsubscribe = await hub.subscribe(signIn.account, cursor, {
    signIn: signIn.token_hash,
    walletChainId: signIn.wallet_chain_id,
    event(event) {
      if (body.write(`id: ${event.cursor}\nevent: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`)) return undefined;
      return once(body, "drain", { signal: AbortSignal.timeout(patienceMs) }).catch(drop);
    },
    // Ending politely waits for the client to read, which a stalled one never does.
    end: () => (body.readableLength > 0 || body.isPaused() ? drop() : body.end()),
  });

  const heartbeat = setInterval(() => {
    if (body.writable && !body.writableNeedDrain) body.write(":\n\n");
  }, heartbeatMs);
  return body.once("close", () => {
    clearInterval(heartbeat);
    unsubscribe();
  });
}
