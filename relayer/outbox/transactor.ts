import type { Logger } from "pino";
import { formatEther, type LocalAccount, type PublicClient } from "viem";
import { describeError } from "../chain/errors.ts";
import type { FencedDb } from "../db/fence.ts";
import { backoffMs } from "../support/backoff.ts";
import { Dispatcher, type Obstacle } from "./dispatcher.ts";
import { Ledger, Overtaken } from "./ledger.ts";
import { TransactorNode } from "./node.ts";
import { Tracker } from "./tracker.ts";

const DEFAULT_POLL_INTERVAL_MS = 2_000;
const DEFAULT_STUCK_AFTER_MS = 45_000;
/** How often the node is asked when all is mined and waits for finality, and when there is nothing at all. */
const POLLS_PER_WATCH = 10;
const POLLS_PER_BALANCE = 150;

const OBSTACLES: Record<Obstacle, string> = {
  funds: "The account cannot pay for its next transaction. Send it funds.",
  fees: "The base fee is above what the next transaction may pay. It and all after it wait for fees to fall.",
};

export interface TransactorOptions {
  db: FencedDb;
  client: PublicClient;
  chainId: number;
  account: LocalAccount;
  /** How many blocks must follow a transaction's own before it counts as mined. */
  confirmations: number;
  /** The balance, in wei, below which the alarm is raised. */
  lowBalance: bigint;
  log: Logger;
  /** Default: 2 seconds. */
  pollIntervalMs?: number;
  /** How long an attempt may wait before its fees are raised. Default: 45 seconds. */
  stuckAfterMs?: number;
  /** Called after this transactor has marked a transaction mined, reverted or dropped, or sent again after a reorg. */
  onSettled?: () => void;
}

/** Gets one key's transactions from the outbox into one chain. All that it needs after a restart is in the database. */
export class Transactor {
  readonly #options: TransactorOptions;
  readonly #log: Logger;
  readonly #ledger: Ledger;
  readonly #node: TransactorNode;
  readonly #tracker: Tracker;
  readonly #dispatcher: Dispatcher;
  readonly #stopping = new AbortController();

  #lowBalance = false;
  #obstacle: Obstacle | undefined;

  #running: Promise<void> | undefined;
  #woken = Promise.withResolvers<void>();
  #quietPolls = Number.POSITIVE_INFINITY;

  constructor(options: TransactorOptions) {
    const { db, client, chainId, account, confirmations, stuckAfterMs = DEFAULT_STUCK_AFTER_MS } = options;
    const log = options.log.child({ chainId, address: account.address });
    const ledger = new Ledger(db, chainId, account.address, () => this.#announce());
    const node = new TransactorNode(client, account.address, this.#stopping.signal);
    this.#options = options;
    this.#log = log;
    this.#ledger = ledger;
    this.#node = node;
    this.#tracker = new Tracker({ ledger, node, confirmations, log });
    this.#dispatcher = new Dispatcher({ ledger, node, chainId, account, stuckAfterMs, log });
  }

  start(): void {
    this.#running ??= this.#run();
  }

  /** Waits for a write in progress, but not for a node. A stopped transactor cannot be started again. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    this.wake();
    await this.#running;
  }

  /** Looks at the outbox now instead of at the next poll. Call it once a new transaction is committed. */
  wake(): void {
    this.#woken.resolve();
  }

  async #run(): Promise<void> {
    const { pollIntervalMs = DEFAULT_POLL_INTERVAL_MS } = this.#options;
    const { signal } = this.#stopping;
    let failures = 0;
    while (!signal.aborted) {
      this.#woken = Promise.withResolvers();
      try {
        await this.#round();
        failures = 0;
      } catch (error) {
        if (signal.aborted) return;
        if (!(error instanceof Overtaken)) {
          this.#log.warn(
            { error: describeError(error), failures: ++failures },
            "Could not send transactions; trying again",
          );
        }
      }
      const timer = setTimeout(() => this.wake(), failures > 0 ? backoffMs(failures) : pollIntervalMs);
      await this.#woken.promise;
      clearTimeout(timer);
    }
  }

  async #round(): Promise<void> {
    const { open, pending } = await this.#ledger.count();
    if (pending === 0) {
      this.#dispatcher.rest();
      this.#noteObstacle(undefined);
      if (++this.#quietPolls < (open > 0 ? POLLS_PER_WATCH : POLLS_PER_BALANCE)) return;
    }
    if (open > 0) await this.#advance();
    else this.#noteBalance(await this.#node.balance("latest"));
    this.#quietPolls = 0;
  }

  async #advance(): Promise<void> {
    const view = await this.#node.view(this.#options.confirmations);
    this.#noteBalance(view.balance);
    await this.#tracker.watchMined(view);
    await this.#tracker.settleSent(view);

    const { pending } = await this.#ledger.count();
    if (pending === 0) this.#dispatcher.rest();
    const obstacle = pending > 0 ? await this.#dispatcher.dispatch(view) : undefined;
    this.#noteObstacle(obstacle);
    this.#noteBalance(view.balance);
  }

  #noteObstacle(obstacle: Obstacle | undefined): void {
    if (obstacle === this.#obstacle) return;
    if (obstacle) this.#log.warn(OBSTACLES[obstacle]);
    else this.#log.info("Transactions are no longer held up");
    this.#obstacle = obstacle;
  }

  #noteBalance(balance: bigint): void {
    const { chainId, account, lowBalance } = this.#options;
    const low = balance < lowBalance || this.#obstacle === "funds";
    const amounts = { balance: String(balance), lowBalance: String(lowBalance) };
    if (low && !this.#lowBalance) {
      const holding = `${account.address} holds ${formatEther(balance)} of chain ${chainId}'s currency`;
      this.#log.error(amounts, `Low balance: ${holding}. Send it funds, or its transactions will wait.`);
    } else if (!low && this.#lowBalance) {
      this.#log.info(amounts, "The balance is no longer low");
    }
    this.#lowBalance = low;
  }

  #announce(): void {
    try {
      this.#options.onSettled?.();
    } catch (error) {
      this.#log.error({ error: describeError(error) }, "A listener for settled transactions failed");
    }
  }
}
