import type { Client, TransactionReceipt } from "viem";
import { getBlockNumber } from "viem/actions";
import { pause } from "./poll.ts";

const PAUSE_MS = { first: 50, longest: 1000 };
/** After this the caller goes on, since the transaction is mined whatever this node shows. */
const PATIENCE_MS = 60_000;

/**
 * Waits until a node's head has a receipt's block. Base gives a receipt up to 2 seconds before that, and until then
 * every call is answered as if the transaction had not happened.
 */
export async function untilSealed(client: Client, receipt: TransactionReceipt, signal?: AbortSignal): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS;
  for (let wait = PAUSE_MS.first; Date.now() < deadline; wait = Math.min(2 * wait, PAUSE_MS.longest)) {
    const head = await getBlockNumber(client, { cacheTime: 0 }).catch(() => undefined);
    if (head !== undefined && head >= receipt.blockNumber) return;
    await pause(wait, signal);
  }
}
