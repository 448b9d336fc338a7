import {
  type Account,
  type Hash,
  type Hex,
  parseEther,
  parseEventLogs,
  stringToHex,
  type TransactionReceipt,
} from "viem";
import type { DeployedChain, Hub } from "./deployed.ts";
import { write } from "./transactions.ts";

const OPEN_CHANNEL = 2;
const PRICE = parseEther("50");

export interface ChannelProfile {
  name: string;
  info?: string;
  url?: string;
  icon?: string;
}

const identityOf = (profile: ChannelProfile): Hex => stringToHex(`2+${JSON.stringify(profile)}`);

/** Creates an open channel on the hub, owned and paid for by `owner`. */
export async function createChannel(hub: Hub, owner: Account, profile: ChannelProfile): Promise<TransactionReceipt> {
  await write(hub, owner, hub.token, "approve", [hub.core.address, PRICE]);
  return write(hub, owner, hub.core, "createChannelWithPUSH", [OPEN_CHANNEL, identityOf(profile), PRICE, 0n]);
}

/** Asks Core for an open channel from a spoke. It exists once the request has been delivered. */
export async function requestChannel(
  spoke: DeployedChain,
  owner: Account,
  profile: ChannelProfile,
): Promise<{ id: Hash; transactionHash: Hash }> {
  const value = await spoke.client.readContract({ ...spoke.comm, functionName: "quoteRequest", args: [PRICE] });
  await write(spoke, owner, spoke.token, "approve", [spoke.comm.address, PRICE]);
  const args = [OPEN_CHANNEL, identityOf(profile), PRICE, 0n] as const;
  return requestOf(spoke, await write(spoke, owner, spoke.comm, "createChannel", args, { value }));
}

/** The request that a transaction on a spoke sent. */
export function requestOf(spoke: DeployedChain, receipt: TransactionReceipt): { id: Hash; transactionHash: Hash } {
  const { logs, transactionHash } = receipt;
  const [sent] = parseEventLogs({ abi: spoke.comm.abi, eventName: "RequestSent", logs });
  if (!sent) throw new Error(`Transaction ${transactionHash} sent no request.`);
  return { id: sent.args.requestId, transactionHash };
}
