import type { Logger } from "pino";
import type { LocalAccount } from "viem";
import { type SenderStatus, TransactionSender } from "./chain/sender/sender.ts";
import type { Db } from "./db/database.ts";
import type { FollowedChain } from "./followed-chains.ts";

/** A key that the relayer spends from, and the most that it may spend on a chain in a day. */
export interface Spender {
  privateKey?: LocalAccount;
  dailyBudget(chainId: number): bigint;
}

export interface Senders {
  start(): void;
  /** Call it once a transaction for this chain has been committed to the outbox. */
  wake(chainId: number): void;
  status(): SenderStatus[];
  stop(): Promise<void>;
}

/** One sender for each key on each chain. A key that holds less than a day's budgets raises the alarm. */
export function createSenders(options: {
  db: Db;
  chains: FollowedChain[];
  spenders: (Spender | undefined)[];
  log: Logger;
  onSettled(): void;
}): Senders {
  const { db, chains, log, onSettled } = options;
  const keyed = options.spenders.flatMap((spender) =>
    spender?.privateKey ? [{ account: spender.privateKey, budget: spender.dailyBudget }] : [],
  );
  const byAddress = [...Map.groupBy(keyed, ({ account }) => account.address).values()];

  const senders = chains.flatMap(({ config: { chainId, confirmations, pollIntervalMs }, connection: { client } }) =>
    byAddress.flatMap(([first, ...others]) => {
      if (!first) return [];
      const lowBalance = others.reduce((sum, { budget }) => sum + budget(chainId), first.budget(chainId));
      const settings = { chainId, confirmations, pollIntervalMs, lowBalance };
      return [new TransactionSender({ db, client, account: first.account, ...settings, log, onSettled })];
    }),
  );

  return {
    start() {
      for (const sender of senders) sender.start();
    },
    wake(chainId) {
      for (const sender of senders) if (sender.status().chainId === chainId) sender.wake();
    },
    status: () => senders.map((sender) => sender.status()),
    async stop() {
      await Promise.all(senders.map((sender) => sender.stop()));
    },
  };
}
