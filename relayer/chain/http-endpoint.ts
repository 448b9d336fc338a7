import { Agent, fetch } from "undici";
import {
  checkChainId,
  type Endpoint,
  type EndpointOptions,
  hideSecrets,
  MAX_RESPONSE_BYTES,
  type RpcAnswer,
  type RpcCall,
  resultOf,
} from "./json-rpc.ts";
import { isThrottle, Throttled } from "./refusals.ts";

const CHAIN_ID: RpcCall = { method: "eth_chainId" };
/** So that a batch that failed once does not turn batches off for good. */
const RETRY_BATCHES_MS = 60_000;

/** JSON-RPC over HTTP. Calls that are sent together go as one batch, which a load balancer hands to one node. */
export class HttpEndpoint implements Endpoint {
  readonly url: URL;
  readonly #target: URL;
  readonly #headers: Record<string, string> = { "content-type": "application/json" };
  readonly #agent = new Agent({ maxResponseSize: MAX_RESPONSE_BYTES });
  readonly #options: EndpointOptions;
  #checked: Promise<void> | undefined;
  #batches: { served: Promise<boolean | "throttled">; until: number } | undefined;

  constructor(url: URL, options: EndpointOptions) {
    this.url = url;
    this.#options = options;

    // fetch refuses a URL with credentials in it.
    this.#target = Object.assign(new URL(url), { username: "", password: "" });
    if (url.username || url.password) {
      const credentials = decodeURIComponent(`${url.username}:${url.password}`);
      this.#headers.authorization = `Basic ${Buffer.from(credentials).toString("base64")}`;
    }
  }

  async send(calls: RpcCall[]): Promise<(RpcAnswer | undefined)[]> {
    try {
      this.#checked ??= this.#check();
      await this.#checked;
      if (calls.length > 1 && (await this.#servesBatches())) return await this.#batch(calls);
      const answers: RpcAnswer[] = [];
      for (const call of calls) answers.push(await this.#single(call));
      return answers;
    } catch (error) {
      // What comes back after an outage may be a different node.
      if (!(error instanceof Throttled)) this.#checked = undefined;
      throw error;
    }
  }

  close(): Promise<void> {
    return this.#agent.destroy();
  }

  async #check(): Promise<void> {
    try {
      checkChainId(resultOf(this.url, CHAIN_ID, await this.#single(CHAIN_ID)), this.#options.chainId);
    } catch (error) {
      this.#checked = undefined;
      throw error;
    }
  }

  /** A try that was throttled shows nothing. Batches are then sent in hope, and it is made again later. */
  async #servesBatches(): Promise<boolean> {
    if (!this.#batches || performance.now() > this.#batches.until) {
      const tried = { served: this.#tryBatch(), until: performance.now() + RETRY_BATCHES_MS };
      this.#batches = tried;
      if ((await tried.served) === true) tried.until = Number.POSITIVE_INFINITY;
    }
    return (await this.#batches.served) !== false;
  }

  async #tryBatch(): Promise<boolean | "throttled"> {
    try {
      const answers = await this.#batch([CHAIN_ID, CHAIN_ID]);
      return answers.some(isThrottled) ? "throttled" : answers.every((answer) => answer?.result !== undefined);
    } catch (error) {
      return error instanceof Throttled && "throttled";
    }
  }

  async #single(call: RpcCall): Promise<RpcAnswer> {
    return (await this.#post(numbered(call, 0))) as RpcAnswer;
  }

  async #batch(calls: RpcCall[]): Promise<(RpcAnswer | undefined)[]> {
    const body = await this.#post(calls.map(numbered));
    // A batch that is refused as a whole gets one answer, and answers may come in any order.
    if (!Array.isArray(body)) return calls.map(() => ({ error: body.error }));
    return calls.map((_, index) => body.find((answer) => answer.id === index + 1));
  }

  async #post(request: RpcCall | RpcCall[]): Promise<RpcAnswer | RpcAnswer[]> {
    for (const { method } of [request].flat()) this.#options.count(method);
    const response = await fetch(this.#target, {
      method: "POST",
      headers: this.#headers,
      body: JSON.stringify(request),
      redirect: "error",
      dispatcher: this.#agent,
      signal: AbortSignal.timeout(this.#options.timeoutMs),
    });
    const text = await response.text();
    // Some providers send ordinary JSON-RPC errors, reverts included, with status 400.
    if (response.ok || response.status === 400) {
      const body = parseJson(text);
      if (typeof body === "object" && body !== null) return body;
    }
    const message = `HTTP ${response.status}: ${hideSecrets(this.url, text).slice(0, 200)}`;
    const retryAfter = response.headers.get("retry-after");
    if (!retryAfter && !isThrottle(response.status, message)) throw new Error(message);
    // RFC 9110, section 10.2.3: seconds or a date.
    throw new Throttled(
      message,
      Math.max(0, 1000 * Number(retryAfter) || Date.parse(`${retryAfter}`) - Date.now() || 0),
    );
  }
}

function isThrottled(answer: RpcAnswer | undefined): boolean {
  return Boolean(answer?.error && isThrottle(answer.error.code, String(answer.error.message)));
}

function numbered(call: RpcCall, index: number): RpcCall & { jsonrpc: string; id: number } {
  return { jsonrpc: "2.0", id: index + 1, ...call };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
