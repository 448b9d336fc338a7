import { type Answer, type Call, refusal } from "./calls.ts";

/** One HTTP body or socket message. */
export interface RpcRequest {
  calls: Call[];
  isBatch: boolean;
}

export const NOT_A_REQUEST = JSON.stringify({
  jsonrpc: "2.0",
  id: null,
  ...refusal(-32600, "Send a JSON-RPC call, or a list of them"),
});

export function parseRequest(text: string): RpcRequest | undefined {
  try {
    const body: Call | Call[] = JSON.parse(text);
    const calls = [body].flat();
    const valid = calls.length > 0 && calls.every((call) => typeof call?.method === "string");
    return valid ? { calls, isBatch: Array.isArray(body) } : undefined;
  } catch {
    return undefined;
  }
}

/** Answers each call in turn. A batch comes back reversed, which JSON-RPC allows and a client must cope with. */
export async function reply(request: RpcRequest, answer: (call: Call) => Answer | Promise<Answer>): Promise<string> {
  const answers = [];
  for (const call of request.calls) answers.push({ ...(await answer(call)), jsonrpc: "2.0", id: call.id });
  return JSON.stringify(request.isBatch ? answers.reverse() : answers[0]);
}
