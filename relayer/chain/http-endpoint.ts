import { Agent, fetch } from "undici";
import {
  checkChainId,
  type Endpoint,
  hideSecrets,
  MAX_RESPONSE_BYTES,
  type RpcAnswer,
  type RpcCall,
  resultOf,
} from "./json-rpc.ts";

const CHAIN_ID: RpcCall = { method: "eth_chainId" };
/** So that a batch refused once, say by a rate limit, does not turn batches off for good. */
const CHECK_LASTS_MS = 5 * 60_000;

/** JSON-RPC over HTTP. Calls that are sent together go as one batch, which a load balancer hands to one node. */
export class HttpEndpoint implements Endpoint {
  readonly url: URL;
  readonly #target: URL;
  readonly #headers: Record<string, string> = { "content-type": "application/json" };
  readonly #agent = new Agent({ maxResponseSize: MAX_RESPONSE_BYTES });
  readonly #chainId: number;
  readonly #timeoutMs: number;
  #checked: Promise<{ batches: boolean }> | undefined;
  #checkedAt = 0;

  constructor(url: URL, options: { chainId: number; timeoutMs: number }) {
    this.url = url;
    this.#chainId = options.chainId;
    this.#timeoutMs = options.timeoutMs;

    // fetch refuses a URL with credentials in it.
    this.#target = Object.assign(new URL(url), { username: "", password: "" });
    if (url.username || url.password) {
      const credentials = decodeURIComponent(`${url.username}:${url.password}`);
      this.#headers.authorization = `Basic ${Buffer.from(credentials).toString("base64")}`;
    }
  }

  async send(calls: RpcCall[]): Promise<unknown[]> {
    const answers: (RpcAnswer | undefined)[] = [];
    try {
      if (!this.#checked || performance.now() - this.#checkedAt > CHECK_LASTS_MS) {
        this.#checked = this.#check();
        this.#checkedAt = performance.now();
      }
      const { batches } = await this.#checked;
      if (batches && calls.length > 1) answers.push(...(await this.#batch(calls)));
      else for (const call of calls) answers.push(await this.#single(call));
    } catch (error) {
      // What comes back after an outage may be a different node.
      this.#checked = undefined;
      throw error;
    }
    return calls.map((call, index) => resultOf(this.url, call, answers[index]));
  }

  close(): Promise<void> {
    return this.#agent.destroy();
  }

  async #check(): Promise<{ batches: boolean }> {
    const [single, batch] = await Promise.all([
      this.#single(CHAIN_ID),
      this.#batch([CHAIN_ID, CHAIN_ID]).catch(() => [undefined]),
    ]);
    checkChainId(resultOf(this.url, CHAIN_ID, single), this.#chainId);
    return { batches: batch.every((answer) => answer?.result !== undefined) };
  }

  async #single(call: RpcCall): Promise<RpcAnswer> {
    return (await this.#post({ jsonrpc: "2.0", id: 1, ...call })) as RpcAnswer;
  }

  async #batch(calls: RpcCall[]): Promise<(RpcAnswer | undefined)[]> {
    const body = await this.#post(calls.map((call, index) => ({ jsonrpc: "2.0", id: index + 1, ...call })));
    // A batch that is refused as a whole gets one answer, and answers may come in any order.
    if (!Array.isArray(body)) return calls.map(() => ({ error: body.error }));
    return calls.map((_, index) => body.find((answer) => answer.id === index + 1));
  }

  async #post(request: object): Promise<RpcAnswer | RpcAnswer[]> {
    const response = await fetch(this.#target, {
      method: "POST",
      headers: this.#headers,
      body: JSON.stringify(request),
      redirect: "error",
      dispatcher: this.#agent,
      signal: AbortSignal.timeout(this.#timeoutMs),
    });
    const text = await response.text();
    // Some providers send ordinary JSON-RPC errors, reverts included, with status 400.
    if (response.ok || response.status === 400) {
      const body = parseJson(text);
      if (typeof body === "object" && body !== null) return body;
    }
    throw new Error(`HTTP ${response.status}: ${hideSecrets(this.url, text).slice(0, 200)}`);
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
