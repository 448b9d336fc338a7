import assert from "node:assert/strict";
import { type Address, type Hash, parseEther } from "viem";
import type { DeployedChain } from "../../../devnet/deployed.ts";
import type { CrossChainRequest } from "../../../sdk/api-types.ts";
import { createClient } from "../../../sdk/client.ts";
import type { TestDevnet } from "../../support/devnet.ts";
import { eventually } from "../../support/wait.ts";

export const balanceOf = (chain: DeployedChain, account: { address: Address }) =>
  chain.client.readContract({ ...chain.token, functionName: "balanceOf", args: [account.address] });

/** A new account whose only PUSH is on the spoke. */
export async function spokeAccount(devnet: TestDevnet, push: number) {
  const { hub, spoke, roles, write } = devnet;
  const account = await devnet.newAccount();
  await write(hub, account, hub.token, "transfer", [roles.owner.address, await balanceOf(hub, account)]);
  await write(spoke, roles.faucet, spoke.token, "transfer", [account.address, parseEther(String(push))]);
  return account;
}

/** Waits until the relayer's account of a request matches, and gives it. */
export function progress(url: string, { id }: { id: Hash }, expected: Record<string, unknown>) {
  return eventually(async () => {
    const request = await createClient({ url }).request(id);
    for (const [field, wanted] of Object.entries(expected)) {
      const found = request[field as keyof CrossChainRequest];
      if (wanted instanceof RegExp) assert.match(String(found), wanted);
      else assert.partialDeepStrictEqual(found, wanted, `${field} of ${JSON.stringify(request)}`);
    }
    return request;
  });
}

/** The tokens that exist outside the hub's lock, on all chains. */
export async function circulating({ chains, hub }: TestDevnet) {
  const supplies = await Promise.all(
    chains.map((chain) => chain.client.readContract({ ...chain.token, functionName: "totalSupply" })),
  );
  return supplies.reduce((sum, supply) => sum + supply) - (await balanceOf(hub, hub.nttManager));
}
