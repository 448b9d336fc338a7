import { readFileSync } from "node:fs";
import { brotliCompressSync, brotliDecompressSync, gunzipSync, gzipSync } from "node:zlib";
import { createTestClient, hexToBytes, http, publicActions, type TestClient, toHex } from "viem";
import { startAnvil } from "../../../devnet/anvil.ts";
import type { Keep } from "../../../devnet/teardown.ts";
import type { Release } from "../releases.ts";

/** A chain's state, blocks and receipts. Brotli sees far enough to store each contract's code once. */
export async function packChain(client: TestClient): Promise<Buffer> {
  const state = JSON.parse(gunzipSync(hexToBytes(await client.dumpState())).toString());
  for (const { info } of state.transactions) info.traces = [];
  return brotliCompressSync(JSON.stringify(state));
}

/** Starts the hub or the spoke where a release left it, with its clock moved. */
export async function resumeChain(keep: Keep, release: Release, name: string, clockShiftMs: number) {
  const { chainId, wormholeChainId, contracts } = release.json(`${name}.json`);
  const { rpc } = keep(await startAnvil(chainId, 0));
  const client = createTestClient({ mode: "anvil", transport: http(rpc) }).extend(publicActions);
  const state = brotliDecompressSync(readFileSync(release.path(`${name}-state.json.br`)));
  await client.loadState({ state: toHex(gzipSync(state, { level: 1 })) });
  await client.request({ method: "evm_setTime", params: [Math.floor((Date.now() + clockShiftMs) / 1000)] });
  return { deployment: release.path(`${name}.json`), rpc, client, wormholeChainId, wormhole: contracts.wormhole };
}
