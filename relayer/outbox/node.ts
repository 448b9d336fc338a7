import { addAbortListener } from "node:events";
import { type Address, BaseError, type BlockTag, type Hex, type PublicClient, toHex } from "viem";
import { describeError, InconsistentAnswer } from "../chain/errors.ts";
import { DEFAULT_RECENT_BLOCKS } from "../chain/reader.ts";
import type { Transaction } from "./ledger.ts";

// JSON-RPC has no codes for these, so they are told apart by their wording.
const INVALID =
  /intrinsic gas|floor data gas|(exceeds|higher than).* gas limit|gas limit (is )?too high|oversized data/i;
const FAILED = /revert|out ?of ?gas|invalid ?(fe)?opcode|invalid ?jump|stack ?(under|over)flow|EVM error/i;
const UNFUNDED = /insufficient (funds|balance)/i;
const UNDERPRICED = /underpriced|fee ?too ?low|below (configured )?minimum|less than block base fee/i;
const REDUNDANT = /already (known|imported|exists)|known transaction|nonce too low/i;
const NO_SUCH_TAG = /finalized|\btag\b|invalid (argument|param|block)|unknown block|not (found|supported)|unsupported/i;
const MAX_REVERT_DATA = 266;

export interface Block {
  number: number;
  hash: Hex;
  baseFee: bigint;
  transactions: Hex[];
}

/** The chain and the account at one block. */
export interface View {
  head: Block;
  finalized: number;
  /** The first nonce that is unused at `head`. */
  nonce: number;
  balance: bigint;
}

export interface Receipt {
  blockNumber: number;
  blockHash: Hex;
  succeeded: boolean;
  fee: bigint;
}

export type Broadcast = { outcome: "offered" | "unfunded" } | { outcome: "invalid"; reason: string };

/** What a transactor asks of a node. State is read at a block number, so that a node that lags fails and cannot mislead. */
export class TransactorNode {
  readonly #client: PublicClient;
  readonly #address: Address;
  readonly #signal: AbortSignal;

  constructor(client: PublicClient, address: Address, signal: AbortSignal) {
    this.#client = client;
    this.#address = address;
    this.#signal = signal;
  }

  async view(confirmations: number): Promise<View> {
    const head = await this.block("latest");
    const [finalized, nonce, balance] = await Promise.all([
      this.#finalized(head.number),
      this.nonce(head.number),
      this.balance(head.number),
    ]);
    return { head, finalized: Math.max(0, Math.min(finalized, head.number - confirmations)), nonce, balance };
  }

  async block(at: number | "latest" | "finalized"): Promise<Block> {
    const block = await this.#ask((rpc) => rpc({ method: "eth_getBlockByNumber", params: [tag(at), false] }));
    if (!block?.hash) throw new InconsistentAnswer(`The node does not have block ${at}`);
    const { number, hash, baseFeePerGas, transactions } = block;
    return { number: Number(number), hash, baseFee: BigInt(baseFeePerGas ?? 0), transactions: transactions as Hex[] };
  }

  async nonce(at: number): Promise<number> {
    return Number(
      await this.#ask((rpc) => rpc({ method: "eth_getTransactionCount", params: [this.#address, tag(at)] })),
    );
  }

  async balance(at: number | "latest"): Promise<bigint> {
    return BigInt(await this.#ask((rpc) => rpc({ method: "eth_getBalance", params: [this.#address, tag(at)] })));
  }

  /** Some nodes have no `eth_maxPriorityFeePerGas`. Their gas price is the base fee with a tip on top. */
  async tip(baseFee: bigint): Promise<bigint> {
    const suggested = await this.#ask((rpc) => rpc({ method: "eth_maxPriorityFeePerGas" })).catch(() => undefined);
    if (suggested) return BigInt(suggested);
    const price = BigInt(await this.#ask((rpc) => rpc({ method: "eth_gasPrice" })));
    return price > baseFee ? price - baseFee : 0n;
  }

  /** The gas for an empty transfer to itself. Arbitrum charges for L1 in gas, so it is not always 21,000. */
  async emptyTransferGas(): Promise<bigint> {
    const call = { from: this.#address, to: this.#address };
    return BigInt(await this.#ask((rpc) => rpc({ method: "eth_estimateGas", params: [call] })));
  }

  async receipt(hash: Hex): Promise<Receipt | undefined> {
    const receipt = await this.#ask((rpc) => rpc({ method: "eth_getTransactionReceipt", params: [hash] }));
    if (!receipt?.blockHash) return undefined;
    const { l1Fee } = receipt as { l1Fee?: Hex | null };
    return {
      blockNumber: Number(receipt.blockNumber),
      blockHash: receipt.blockHash,
      succeeded: Number(receipt.status) === 1,
      fee: BigInt(receipt.gasUsed) * BigInt(receipt.effectiveGasPrice) + BigInt(l1Fee ?? 0),
    };
  }

  /** Gives the reason if the transaction fails at that block. Throws if the node could not tell. */
  async simulate({ recipient, data, value, gas }: Transaction, at: number): Promise<string | undefined> {
    const call = { from: this.#address, to: recipient, data, value: toHex(BigInt(value)), gas: toHex(BigInt(gas)) };
    try {
      await this.#ask((rpc) => rpc({ method: "eth_call", params: [call, tag(at)] }));
      return undefined;
    } catch (error) {
      const reason = reasonOf(error);
      if (!FAILED.test(reason) && !INVALID.test(reason)) throw error;
      const returned = revertData(error);
      return returned && !reason.includes(returned) ? `${reason} (${returned})` : reason;
    }
  }

  /** "offered" promises no more than that there is nothing to do but wait, and then raise the fees. */
  async broadcast(signed: Hex): Promise<Broadcast> {
    try {
      await this.#ask((rpc) => rpc({ method: "eth_sendRawTransaction", params: [signed] }));
      return { outcome: "offered" };
    } catch (error) {
      const reason = reasonOf(error);
      if (REDUNDANT.test(reason) || UNDERPRICED.test(reason)) return { outcome: "offered" };
      if (UNFUNDED.test(reason)) return { outcome: "unfunded" };
      if (INVALID.test(reason)) return { outcome: "invalid", reason };
      throw error;
    }
  }

  /** Where a node does not know the tag, a block counts as final once a follower would no longer undo it. */
  async #finalized(head: number): Promise<number> {
    try {
      return (await this.block("finalized")).number;
    } catch (error) {
      if (error instanceof InconsistentAnswer || NO_SUCH_TAG.test(reasonOf(error))) return head - DEFAULT_RECENT_BLOCKS;
      throw error;
    }
  }

  async #ask<Result>(call: (rpc: PublicClient["request"]) => Promise<Result>): Promise<Result> {
    this.#signal.throwIfAborted();
    const { promise, reject } = Promise.withResolvers<never>();
    const listener = addAbortListener(this.#signal, () => reject(this.#signal.reason));
    return Promise.race([call(this.#client.request), promise]).finally(() => listener[Symbol.dispose]());
  }
}

function tag(at: number | BlockTag): Hex | BlockTag {
  return typeof at === "number" ? toHex(at) : at;
}

/** The node's own words, without viem's guess at what its error code means. PostgreSQL cannot store U+0000. */
function reasonOf(error: unknown): string {
  return describeError(error instanceof BaseError && error.details ? error.details : error).replaceAll("\0", "");
}

function revertData(error: unknown): string | undefined {
  const { data } = (error instanceof BaseError ? error.walk() : error) as { data?: unknown };
  return typeof data === "string" && /^0x[\da-f]+$/i.test(data) ? data.slice(0, MAX_REVERT_DATA) : undefined;
}
