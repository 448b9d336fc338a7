import { erc20Abi, formatEther, getAbiItem, isAddressEqual } from "viem";
import type { RelayerConfig } from "../relayer/config/config.ts";
import { onEvent } from "../relayer/config/trigger-types.ts";
import { roles, users } from "./accounts.ts";
import type { Hub } from "./deployed.ts";

/** Has the demo channel tell whoever receives PUSH on the hub, from the next block on. */
export async function demoTriggers(hub: Hub): Promise<Pick<RelayerConfig, "operator" | "triggers">> {
  const protocol = [hub.core, hub.staking, hub.nttManager];
  const transfers = onEvent({
    name: "push-transfers",
    channel: roles.demoChannel.address,
    chainId: hub.chainId,
    address: hub.token.address,
    event: getAbiItem({ abi: erc20Abi, name: "Transfer" }),
    startBlock: Number(await hub.client.getBlockNumber()) + 1,
    run({ args: { from, to, value } }) {
      if (protocol.some(({ address }) => isAddressEqual(address, to))) return undefined;
      return { to, title: `You received ${formatEther(value)} PUSH`, body: `From ${from}` };
    },
  });
  // The web app's first test account sees the operator's page.
  const accounts = users.slice(7, 8).map(({ address }) => address);
  return { operator: { privateKey: roles.demoChannel.privateKey, accounts }, triggers: [transfers] };
}
