import type { Logger } from "pino";
import type { Hex, LocalAccount } from "viem";
import { describeError } from "../chain/errors.ts";
import { type Fees, isBelowMarket, type Market, openingFees, raisedFees } from "./fees.ts";
import type { Ledger, Numbered, Transaction } from "./ledger.ts";
import type { TransactorNode, View } from "./node.ts";
import { feeCeiling, type Payload, payloadOf, readAttempt, signAttempt, upfrontCost } from "./signing.ts";

/** Geth's pool guarantees an account this many places. */
const MAX_IN_FLIGHT = 16;
const QUEUED_PER_ROUND = 64;
/** How many times its opening cost a transaction that fills a gap may come to. */
const FILLER_HEADROOM = 10n;

interface DispatcherOptions {
  ledger: Ledger;
  node: TransactorNode;
  chainId: number;
  account: LocalAccount;
  stuckAfterMs: number;
  log: Logger;
}

/** What holds transactions up until the operator or the market acts. */
export type Obstacle = "funds" | "fees";

interface Round extends View {
  market: Market;
  /** The balance that no transaction in flight may need. */
  spare: bigint;
  obstacle?: Obstacle;
}

/** Signs, stores and broadcasts, in that order. */
export class Dispatcher {
  readonly #options: DispatcherOptions;
  /** When each attempt in flight was last broadcast. Forgetting one only has it broadcast again. */
  readonly #offered = new Map<Hex, number>();

  constructor(options: DispatcherOptions) {
    this.#options = options;
  }

  async dispatch(view: View): Promise<Obstacle | undefined> {
    const { ledger, node } = this.#options;
    const inFlight = (await ledger.sent()).filter(({ nonce }) => nonce >= view.nonce);
    const newest = inFlight.map(({ attempts }) => attempts[0]);
    for (const hash of this.#offered.keys()) {
      if (!newest.some((attempt) => attempt.hash === hash)) this.#offered.delete(hash);
    }
    const reserved = newest.map(readAttempt).reduce((sum, { payload, fees }) => sum + upfrontCost(payload, fees), 0n);
    const market = { baseFee: view.head.baseFee, tip: await node.tip(view.head.baseFee) };
    const round: Round = { ...view, market, spare: view.balance - reserved };

    const [first] = inFlight;
    if (first) round.obstacle = obstacleTo(first, round);
    if (first && first.nonce > view.nonce && this.#isStuck(first)) await this.#fillGap(round);
    for (const transaction of inFlight) {
      if (this.#isStuck(transaction)) await this.#offer(await this.#raise(transaction, round), round);
      else if (!this.#offered.has(transaction.attempts[0].hash)) await this.#offer(transaction, round);
    }
    await this.#sendQueued(MAX_IN_FLIGHT - inFlight.length, round);
    return round.obstacle;
  }

  /** Nothing is in flight, so whatever a reorg brings back is due at once. */
  rest(): void {
    this.#offered.clear();
  }

  async #sendQueued(places: number, round: Round): Promise<void> {
    const { ledger } = this.#options;
    if (places <= 0 || round.obstacle === "funds") return;
    const queued = await ledger.queued(round.market.baseFee + round.market.tip, QUEUED_PER_ROUND);
    let nonce = Math.max(await ledger.nextNonce(), round.nonce);
    const end = nonce + places;

    for (const transaction of queued) {
      const payload = payloadOf(transaction);
      const fees = openingFees(round.market, feeCeiling(transaction, payload));
      const cost = upfrontCost(payload, fees);
      if (cost > round.spare) {
        // If the whole balance would do, what is in flight may leave enough.
        if (cost > round.balance) round.obstacle = "funds";
        return;
      }
      if (!(await this.#passesSimulation(transaction, round))) continue;

      const attempt = await this.#sign(nonce, payload, fees);
      const sent = await ledger.addAttempt(transaction, attempt, { nonce, absent_until: round.finalized, error: null });
      round.spare -= cost;
      await this.#offer(sent, round);
      if (++nonce === end) return;
    }
  }

  async #passesSimulation(transaction: Transaction, { head }: Round): Promise<boolean> {
    const { ledger, node, log } = this.#options;
    let failure: string | undefined;
    try {
      failure = await node.simulate(transaction, head.number);
    } catch (error) {
      // One hiccup must not reorder the queue, and a call that no node will run must not block it.
      if (transaction.error !== null) return false;
      await ledger.change(transaction, { error: `It could not be simulated: ${describeError(error)}` });
      throw error;
    }
    if (failure === undefined) return true;

    // It may need the effect of an older transaction.
    if (await ledger.followsUnmined(transaction, head.number)) return false;
    const error = `It failed in simulation: ${failure}`;
    await ledger.change(transaction, { status: "dropped", final: true, error });
    log.info({ id: transaction.id, purpose: transaction.purpose, error }, "Dropped a transaction");
    return false;
  }

  async #offer(transaction: Numbered, round: Round): Promise<void> {
    const [attempt] = transaction.attempts;
    const answer = await this.#options.node.broadcast(attempt.signed);
    if (answer.outcome === "unfunded") round.obstacle = "funds";
    else if (answer.outcome === "invalid") await this.#cancel(transaction, answer.reason, round);
    else this.#offered.set(attempt.hash, performance.now());
  }

  #isStuck({ attempts }: Numbered): boolean {
    const offeredAt = this.#offered.get(attempts[0].hash);
    return offeredAt !== undefined && performance.now() - offeredAt >= this.#options.stuckAfterMs;
  }

  /** Adds an attempt with higher fees, if that would help and can be paid for. */
  async #raise(transaction: Numbered, round: Round): Promise<Numbered> {
    const { id, nonce, attempts } = transaction;
    const { payload, fees: old } = readAttempt(attempts[0]);
    // One that pays enough and only waits its turn would bid against itself.
    if (nonce > round.nonce && !isBelowMarket(old, round.market)) return transaction;
    const fees = raisedFees(old, round.market, feeCeiling(transaction, payload));
    if (!fees) return transaction;
    const extra = upfrontCost(payload, fees) - upfrontCost(payload, old);
    if (extra > round.spare) return transaction;

    const raised = await this.#options.ledger.addAttempt(transaction, await this.#sign(nonce, payload, fees));
    round.spare -= extra;
    this.#options.log.info({ id, nonce, maxFeePerGas: String(fees.maxFeePerGas) }, "Raised a stuck transaction's fees");
    return raised;
  }

  /** Later nonces wait for this one, and another node may hold the refused attempt, so the nonce has to be used up. */
  async #cancel(transaction: Numbered, reason: string, round: Round): Promise<void> {
    const { ledger, log } = this.#options;
    const payload = await this.#emptyTransfer(true);
    const [refused] = transaction.attempts;
    const old = readAttempt(refused);
    if (refused.cancels && payload.gas <= old.payload.gas) {
      throw new Error(`The node refuses even an empty transfer with nonce ${transaction.nonce}: ${reason}`);
    }
    const ceiling = feeCeiling(transaction, payload);
    const fees = raisedFees(old.fees, round.market, ceiling) ?? openingFees(round.market, ceiling);
    const error = transaction.error ?? `The node refused it: ${reason}`;
    const cancelling = await ledger.addAttempt(transaction, await this.#sign(transaction.nonce, payload, fees), {
      error,
    });
    log.warn({ id: transaction.id, error }, "Cancelling a transaction");
    await this.#offer(cancelling, round);
  }

  /** A reorg can remove an outside transaction whose nonce was skipped, and nobody may send it again. */
  async #fillGap(round: Round): Promise<void> {
    const { ledger, log } = this.#options;
    const { nonce, finalized } = round;
    if (await ledger.hasNonce(nonce)) return;
    const payload = await this.#emptyTransfer(false);
    const fees = openingFees(round.market);
    const limits = { gas: String(payload.gas), max_cost: String(FILLER_HEADROOM * upfrontCost(payload, fees)) };
    const attempt = await this.#sign(nonce, payload, fees);
    const filler = await ledger.addFiller({ nonce, absent_until: finalized, ...limits }, attempt);
    log.warn({ nonce }, "Filling a gap in the nonces with an empty transfer");
    await this.#offer(filler, round);
  }

  async #emptyTransfer(cancels: boolean): Promise<Payload> {
    const { account, node } = this.#options;
    return { recipient: account.address, data: "0x", value: 0n, gas: await node.emptyTransferGas(), cancels };
  }

  #sign(nonce: number, payload: Payload, fees: Fees) {
    return signAttempt(this.#options.account, { chainId: this.#options.chainId, nonce, payload, fees });
  }
}

/** What keeps the first transaction in flight from paying the base fee, and so holds up all the others. */
function obstacleTo(transaction: Numbered, { market, spare }: Round): Obstacle | undefined {
  const { payload, fees } = readAttempt(transaction.attempts[0]);
  if (fees.maxFeePerGas >= market.baseFee) return undefined;
  const raised = raisedFees(fees, market, feeCeiling(transaction, payload));
  if (!raised || raised.maxFeePerGas < market.baseFee) return "fees";
  return upfrontCost(payload, raised) - upfrontCost(payload, fees) > spare ? "funds" : undefined;
}
