// A contract account that has one address on every chain.
import { type Contract, MaxUint256 } from "ethers";
import { alice, type Chain, fund, hub, otherSpoke, push, send, spoke } from "./chains.ts";
import { deliver, requestIn } from "./delivery.ts";

export const wallet = "0x1111111111111111111111111111111111111111";

/** Makes a call as the wallet, in a transaction of Alice's. */
export async function asWallet(chain: Chain, contract: Contract, method: string, ...args: unknown[]) {
  const forwarder = await chain.ethers.getContractAt("Forwarder", wallet);
  return send(alice, forwarder, "forward", contract, contract.interface.encodeFunctionData(method, args));
}

/** Sends a request as the wallet, and delivers it. */
export const askAsWallet = async (chain: Chain, method: string, ...args: unknown[]) =>
  deliver(requestIn(chain, await asWallet(chain, chain.comm, method, ...args)));

/** Puts the wallet on all three chains, with 50 approved PUSH on the first spoke. */
export async function placeWallet(): Promise<void> {
  const code = await (await spoke.ethers.deployContract("Forwarder")).getDeployedCode();
  for (const chain of [hub, spoke, otherSpoke]) await chain.networkHelpers.setCode(wallet, code);
  await fund(spoke, wallet, push(50));
  await asWallet(spoke, spoke.token, "approve", spoke.comm.target, MaxUint256);
}
