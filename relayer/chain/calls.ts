import { numberToHex } from "viem";
import { type Header, parseHeader } from "./blocks.ts";
import type { ChainConnection } from "./connection.ts";
import type { RpcCall } from "./json-rpc.ts";
import type { Provider } from "./provider.ts";

export function headerCall(block: number | "latest"): RpcCall {
  return { method: "eth_getBlockByNumber", params: [block === "latest" ? block : numberToHex(block), false] };
}

export function logsCall(query: object, from: number, to: number): RpcCall {
  return { method: "eth_getLogs", params: [{ ...query, fromBlock: numberToHex(from), toBlock: numberToHex(to) }] };
}

export async function headerFrom(provider: Provider, block: number | "latest"): Promise<Header> {
  const [answer] = await provider.ask([headerCall(block)]);
  return parseHeader(answer, block);
}

/** From the first provider that has the block. */
export function readHeader(connection: ChainConnection, block: number | "latest"): Promise<Header> {
  return connection.read((provider) => headerFrom(provider, block));
}
