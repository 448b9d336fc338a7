import { type Hex, pad, parseEther } from "viem";
import { accounts, roles } from "./accounts.ts";
import type { DeployedChain, DeployedChains } from "./deployed.ts";
import { mined, write } from "./transactions.ts";
import { signLogs } from "./wormhole/signing.ts";

const SPOKE_SUPPLY = parseEther("10000000");
const ALLOWANCE = parseEther("100000");

const { owner } = roles;

/** A spoke's tokens can return to the hub only if they were locked there first. */
async function supply(hub: DeployedChain, spoke: DeployedChain): Promise<void> {
  await write(hub, owner, hub.token, "approve", [hub.nttManager.address, SPOKE_SUPPLY]);
  const { logs } = await write(hub, owner, hub.nttManager, "transfer", [
    SPOKE_SUPPLY,
    spoke.wormholeChainId,
    pad(owner.address),
  ]);
  const source = { wormhole: hub.wormhole.address, wormholeChainId: hub.wormholeChainId };
  for (const { vaa } of await signLogs(hub.client, source, logs)) {
    await write(spoke, owner, spoke.transceiver, "receiveMessage", [vaa]);
  }
}

/** With nonces and gas given, no transfer has to wait for the one before it. */
async function share(chain: DeployedChain): Promise<void> {
  const first = await chain.client.getTransactionCount(owner);
  const hashes: Hex[] = [];
  for (const { address } of accounts.filter((account) => account !== owner)) {
    const transfer = { ...chain.token, functionName: "transfer", args: [address, ALLOWANCE] } as const;
    const nonce = first + hashes.length;
    hashes.push(await chain.client.writeContract({ ...transfer, account: owner.address, gas: 200_000n, nonce }));
  }
  for (const hash of hashes) await mined(chain, hash);
}

/** Gives every account its PUSH on every chain. */
export async function fundAccounts(chains: DeployedChains): Promise<void> {
  const [hub, ...spokes] = chains;
  for (const spoke of spokes) await supply(hub, spoke);
  await Promise.all(chains.map(share));
}
