import type { RpcBlock, RpcLog } from "viem";
import type { Fault } from "../../devnet/rpc/proxy.ts";

export const noAnswer = () => new Promise<never>(() => {});

/** A node that has only the blocks up to `height`, and gives no error for logs beyond them. */
export function nodeAt(height: number): Fault {
  return async (call, forward) => {
    if (call.method === "eth_blockNumber") return { result: `0x${height.toString(16)}` };
    if (call.params?.[0] === "latest") return forward({ ...call, params: [`0x${height.toString(16)}`, false] });
    const { result, error } = await forward();
    if (error) return { error };
    if (call.method === "eth_getLogs") {
      return { result: (result as RpcLog[]).filter((log) => Number(log.blockNumber) <= height) };
    }
    const beyond = call.method.startsWith("eth_getBlockBy") && Number((result as RpcBlock | null)?.number) > height;
    return { result: beyond ? null : result };
  };
}
