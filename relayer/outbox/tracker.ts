import type { Logger } from "pino";
import type { Ledger, Numbered } from "./ledger.ts";
import type { Block, Receipt, TransactorNode, View } from "./node.ts";
import type { Attempt } from "./tables.ts";

const BLOCKS_PER_ROUND = 64;

/** Records what the chain did with signed transactions. It acts on what a node shows, never on what a node lacks. */
export class Tracker {
  readonly #ledger: Ledger;
  readonly #node: TransactorNode;
  readonly #confirmations: number;
  readonly #log: Logger;
  /** By nonce, for those that are used with no receipt to show: the head at which that was first seen. */
  readonly #usedBy = new Map<number, Block>();

  constructor(options: { ledger: Ledger; node: TransactorNode; confirmations: number; log: Logger }) {
    this.#ledger = options.ledger;
    this.#node = options.node;
    this.#confirmations = options.confirmations;
    this.#log = options.log;
  }

  /** Finalizes mined transactions, and puts back those whose block has been replaced. */
  async watchMined({ head, finalized }: View): Promise<void> {
    const hashes = new Map([[head.number, head.hash]]);
    let newerStands = false;
    for (const transaction of (await this.#ledger.mined()).toReversed()) {
      const { id, block_number: number } = transaction;
      // A block that stands vouches for those before it, until their own last check.
      if (number > head.number || (newerStands && number > finalized)) continue;
      if (!hashes.has(number)) hashes.set(number, (await this.#node.block(number)).hash);

      if (hashes.get(number) === transaction.block_hash) {
        newerStands = true;
        if (number <= finalized) await this.#ledger.change(transaction, { final: true });
      } else {
        this.#log.warn({ id, block: number }, "A reorg removed a transaction; sending it again");
        const unmined = { block_number: null, block_hash: null, cost: null, paid_at: null };
        await this.#ledger.change(transaction, { status: "sent", ...unmined });
      }
    }
  }

  /** Finds out what used the nonce of each sent transaction whose nonce is used. */
  async settleSent(view: View): Promise<void> {
    const sent = await this.#ledger.sent();
    for (const nonce of this.#usedBy.keys()) {
      if (nonce >= view.nonce || !sent.some((transaction) => transaction.nonce === nonce)) this.#usedBy.delete(nonce);
    }
    for (const transaction of sent) {
      if (transaction.nonce >= view.nonce) return;
      const mined = await this.#findReceipt(transaction);
      if (mined) await this.#record(transaction, mined.attempt, mined.receipt, view);
      else await this.#dropIfDisplaced(transaction, view);
    }
  }

  async #findReceipt({ attempts }: Numbered) {
    for (const attempt of attempts) {
      const receipt = await this.#node.receipt(attempt.hash);
      if (receipt) return { attempt, receipt };
    }
    return undefined;
  }

  async #record(transaction: Numbered, { hash, cancels }: Attempt, receipt: Receipt, view: View): Promise<void> {
    const { blockNumber, blockHash, succeeded, fee } = receipt;
    // Until a cancellation is finalized, a reorg could still let the transaction itself in.
    if (blockNumber > (cancels ? view.finalized : view.head.number - this.#confirmations)) return;
    const block = blockNumber === view.head.number ? view.head : await this.#node.block(blockNumber);
    if (block.hash !== blockHash) return;

    const paid = { hash, block_number: blockNumber, block_hash: blockHash, paid_at: new Date() };
    const status = cancels ? "dropped" : succeeded ? "mined" : "reverted";
    await this.#ledger.change(transaction, {
      ...paid,
      status,
      cost: String(status === "mined" ? fee + BigInt(transaction.value) : fee),
      final: blockNumber <= view.finalized,
      error: cancels ? transaction.error : null,
    });
    this.#log.info({ id: transaction.id, purpose: transaction.purpose, hash, status }, "A transaction is settled");
  }

  /**
   * A missing receipt proves nothing, as the node may lag. The proof is that the nonce is used at a finalized block
   * and that no block which could have used it lists an attempt.
   */
  async #dropIfDisplaced(transaction: Numbered, view: View): Promise<void> {
    const { id, nonce, attempts } = transaction;
    const usedBy = await this.#finalBlockThatUsed(nonce, view);
    if (usedBy === undefined) return;

    const { after, upTo } = await this.#narrow(nonce, transaction.absent_until, usedBy);
    const last = Math.min(upTo, after + BLOCKS_PER_ROUND);
    for (let number = after + 1; number <= last; number++) {
      const { transactions } = await this.#node.block(number);
      if (attempts.some(({ hash }) => transactions.includes(hash))) return;
    }
    if (last < upTo) return this.#ledger.change(transaction, { absent_until: last });

    const error = `Another transaction used nonce ${nonce}. Let nothing else send with this key.`;
    await this.#ledger.change(transaction, { status: "dropped", final: true, error });
    this.#log.warn({ id, error }, "Dropped a transaction");
  }

  /** A full node keeps about 128 states, and an L2 finalizes far behind that. So the head's state is noted for later. */
  async #finalBlockThatUsed(nonce: number, { head, finalized }: View): Promise<number | undefined> {
    const seen = this.#usedBy.get(nonce) ?? head;
    this.#usedBy.set(nonce, seen);
    if (seen.number > finalized) {
      return (await this.#node.nonce(finalized).catch(() => nonce)) > nonce ? finalized : undefined;
    }
    if ((await this.#node.block(seen.number)).hash === seen.hash) return seen.number;
    this.#usedBy.delete(nonce);
    return undefined;
  }

  /** Bisects for the block that used the nonce, for as long as the node has the state. */
  async #narrow(nonce: number, after: number, upTo: number): Promise<{ after: number; upTo: number }> {
    if (upTo - after <= 1) return { after, upTo };
    const middle = Math.floor((after + upTo) / 2);
    const next = await this.#node.nonce(middle).catch(() => undefined);
    if (next === undefined) return { after, upTo };
    return next > nonce ? this.#narrow(nonce, after, middle) : this.#narrow(nonce, middle, upTo);
  }
}
