import { type Account, parseEther, stringToHex, type TransactionReceipt } from "viem";
import type { Hub } from "./deploy.ts";
import { write } from "./transactions.ts";

const OPEN_CHANNEL = 2;
const PRICE = parseEther("50");

export interface ChannelProfile {
  name: string;
  info?: string;
  url?: string;
  icon?: string;
}

/** Creates an open channel on the hub, owned and paid for by `owner`. */
export async function createChannel(hub: Hub, owner: Account, profile: ChannelProfile): Promise<TransactionReceipt> {
  const identity = stringToHex(`2+${JSON.stringify(profile)}`);
  await write(hub, owner, hub.token, "approve", [hub.core.address, PRICE]);
  return write(hub, owner, hub.core, "createChannelWithPUSH", [OPEN_CHANNEL, identity, PRICE, 0n]);
}
