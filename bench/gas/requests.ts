import type { ContractTransactionResponse } from "ethers";
import { alice, bob, core, deliverer, hub, push, redeem, send, spoke } from "../../test/contracts/requests/chains.ts";
import { deliver, execute, OPEN, request, requestChannel } from "../../test/contracts/requests/delivery.ts";
import { letters } from "./chain.ts";

/** The gas of each transaction of a request. `limit` is the node's estimate for `executeVAAv1`. */
interface RequestGas {
  name: string;
  send: number;
  redeem?: number;
  execute: number;
  limit: number;
}

const REQUESTS: [name: string, method: string, ...args: unknown[]][] = [
  ["createChannel", "createChannel", OPEN, letters(48), push(50), 0],
  ["createChannel, refused", "createChannel", OPEN, letters(48), push(50), 0],
  ["updateChannelMeta", "updateChannelMeta", letters(48), push(50)],
  ["updateChannelMeta, 8 KiB", "updateChannelMeta", letters(8128), push(100)],
  ["createChannelSettings", "createChannelSettings", 2, "1-1+1-0", "News+Votes", push(50)],
  ["createChannelSettings, 8 KiB", "createChannelSettings", 2, "x".repeat(8032), "", push(50)],
  ["deactivateChannel", "deactivateChannel"],
  ["reactivateChannel", "reactivateChannel", push(50)],
  ["createIncentivizedChatRequest", "createIncentivizedChatRequest", alice, push(30)],
  ["withdraw", "withdraw", push(20)],
];

const gasOf = async (sent: ContractTransactionResponse) => Number((await sent.wait())?.gasUsed);

/** One account's requests in turn, on a bridge that has carried one before, and then the return of its credit. */
export async function measureRequests(): Promise<{ requests: RequestGas[]; sendCredit: number }> {
  await deliver(requestChannel(bob));

  const requests: RequestGas[] = [];
  for (const [name, method, ...args] of REQUESTS) {
    const pending = await request(alice, spoke, method, ...args);
    const redeemed = pending.transfer && (await gasOf(await redeem(hub, pending.transfer)));
    const limit = Number(await core.getFunction("executeVAAv1").estimateGas(pending.message.vaa));
    const executed = await gasOf(await execute(pending));
    requests.push({ name, send: await gasOf(pending.sent), redeem: redeemed, execute: executed, limit });
  }
  return { requests, sendCredit: await gasOf(await send(deliverer, core, "sendCredit", spoke.chainId, alice)) };
}
