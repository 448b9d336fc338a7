import type { Logger } from "pino";
import { RpcRequestError } from "viem";
import { InconsistentAnswer } from "./errors.ts";
import { endpointError, type RpcCall } from "./json-rpc.ts";
import type { Provider } from "./provider.ts";
import { isRevert } from "./refusals.ts";

/** A node that lags, or has dropped old blocks, answers these with null and no error. */
const NULL_IF_LACKING = /^eth_get(BlockBy(Number|Hash)|TransactionReceipt|TransactionByHash)$/;

class Lacking extends InconsistentAnswer {}

/** Tries providers in the configured order. One that fails, or whose head stands still, goes last for a while. */
export class Fallback {
  readonly #providers: Provider[];
  readonly #log: Logger;

  constructor(providers: Provider[], log: Logger) {
    this.#providers = providers;
    this.#log = log;
  }

  /** Runs `read` on one provider after another until it works. Those that could not do it go last for a while. */
  async read<Result>(read: (provider: Provider) => Promise<Result>): Promise<Result> {
    const { result, passedOver } = await this.#firstThatWorks(read);
    for (const provider of passedOver) provider.rest();
    return result;
  }

  /** Makes one call for the viem client. */
  async request(call: RpcCall): Promise<unknown> {
    try {
      const { result } = await this.#firstThatWorks(async (provider) => {
        const [answer] = await provider.ask([call], "client");
        if (answer === null && NULL_IF_LACKING.test(call.method)) throw new Lacking();
        return answer;
      });
      return result;
    } catch (error) {
      if (error instanceof Lacking) return null;
      throw error;
    }
  }

  async #firstThatWorks<Result>(
    work: (provider: Provider) => Promise<Result>,
  ): Promise<{ result: Result; passedOver: Provider[] }> {
    const now = performance.now();
    const order = this.#providers.toSorted((a, b) => Math.max(a.restsUntil, now) - Math.max(b.restsUntil, now));
    let answer: RpcRequestError | InconsistentAnswer | undefined;
    const failures: string[] = [];

    for (const [index, provider] of order.entries()) {
      try {
        const result = await work(provider);
        provider.failing = false;
        return { result, passedOver: order.slice(0, index) };
      } catch (error) {
        if (isRevert(error)) throw error;
        if (error instanceof RpcRequestError || error instanceof InconsistentAnswer) answer ??= error;
        else failures.push(this.#noteFailure(provider, error));
      }
    }
    throw answer ?? new Error(failures.join("; "));
  }

  #noteFailure(provider: Provider, error: unknown): string {
    const { message } = endpointError(provider.endpoint.url, error);
    if (!provider.failing) this.#log.warn({ error: message }, "An RPC URL is failing");
    provider.failing = true;
    provider.rest();
    return message;
  }
}
