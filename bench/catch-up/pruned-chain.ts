import { createRequire } from "node:module";
import { createTestClient, http, publicActions, walletActions } from "viem";
import { accounts, MNEMONIC } from "../../devnet/accounts.ts";
import type { LocalChain } from "../../devnet/chains.ts";
import { LOOPBACK } from "../../devnet/ports.ts";
import { startProgram } from "../../devnet/program.ts";

/**
 * Starts a chain to stand in for `model`, which keeps every log but no past state. The devnet's anvil writes its whole
 * state to disk for each block, which here would take minutes and gigabytes.
 */
export async function startPrunedChain(model: LocalChain): Promise<LocalChain & { stop(): Promise<void> }> {
  const args = [
    createRequire(import.meta.url).resolve("@foundry-rs/anvil/bin.mjs"),
    `--host=${LOOPBACK}`,
    "--port=0",
    `--chain-id=${model.chainId}`,
    `--mnemonic=${MNEMONIC}`,
    `--accounts=${accounts.length}`,
    "--disable-code-size-limit",
    "--prune-history",
  ];
  const { ready, stop } = await startProgram(process.execPath, args, { ready: /Listening on (\S+)\s/ });
  const [rpc, webSocketRpc] = [`http://${ready[1]}`, `ws://${ready[1]}`];
  const transport = http(rpc, { timeout: 60_000 });
  const client = createTestClient({
    mode: "anvil",
    chain: model.client.chain,
    transport,
    pollingInterval: 20,
    cacheTime: 0,
  });
  return { ...model, rpc, webSocketRpc, client: client.extend(publicActions).extend(walletActions), stop };
}
