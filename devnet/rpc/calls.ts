import { Agent, type IncomingMessage, request } from "node:http";
import { json } from "node:stream/consumers";

export interface Call {
  id?: number;
  method: string;
  params?: unknown[];
}

export interface Answer {
  result?: unknown;
  error?: { code: number; message: string };
}

export type Ask = (call: Call) => Promise<Answer>;

/** The methods that read state, and which of their parameters names the block. */
export const STATE_BLOCK_PARAM: Partial<Record<string, number>> = {
  eth_call: 1,
  eth_createAccessList: 1,
  eth_estimateGas: 1,
  eth_getBalance: 1,
  eth_getCode: 1,
  eth_getProof: 2,
  eth_getStorageAt: 2,
  eth_getTransactionCount: 1,
};

export const hex = (number: number): string => `0x${number.toString(16)}`;

export const refusal = (code: number, message: string): Answer => ({ error: { code, message } });

export const noSuchMethod = ({ method }: Call): Answer => refusal(-32601, `The method ${method} does not exist`);

export const readsBlock = ({ method }: Call): boolean => /^eth_getBlockBy(Number|Hash)$/.test(method);

/** The number of a header, or of the block that holds a log or a receipt. NaN for anything else. */
export function numberOf(item: unknown): number {
  const { number, blockNumber } = (item ?? {}) as { number?: string; blockNumber?: string };
  return Number(number ?? blockNumber ?? Number.NaN);
}

export async function headOf(ask: Ask): Promise<number> {
  return Number((await ask({ method: "eth_blockNumber" })).result);
}

/** The number of a block that a call names by number, tag or hash. NaN if the node has no such block. */
export async function resolveBlock(ask: Ask, block: unknown = "latest"): Promise<number> {
  if (typeof block === "object" && block !== null) {
    const { blockHash, blockNumber } = block as { blockHash?: string; blockNumber?: string };
    return resolveBlock(ask, blockHash ?? blockNumber);
  }
  if (block === null || block === "latest" || block === "pending") return headOf(ask);
  if (/^0x[0-9a-f]{1,16}$/i.test(String(block))) return Number(block);
  const method = String(block).startsWith("0x") ? "eth_getBlockByHash" : "eth_getBlockByNumber";
  return numberOf((await ask({ method, params: [block, false] })).result);
}

/** Asks a local node over HTTP. */
export function connectNode(url: string): { ask: Ask; close(): void } {
  const agent = new Agent({ keepAlive: true });
  const options = { method: "POST", headers: { "content-type": "application/json" }, agent };
  return {
    async ask(call) {
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        request(url, options, resolve)
          .on("error", reject)
          .end(JSON.stringify({ ...call, jsonrpc: "2.0", id: 1 }));
      });
      return (await json(response)) as Answer;
    },
    close: () => agent.destroy(),
  };
}
