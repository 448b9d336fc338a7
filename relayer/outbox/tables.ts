import type { Generated } from "kysely";
import type { Address, Hex } from "viem";

/** "dropped" means that it will never be mined. "mined" and "reverted" go back to "sent" after a reorg. */
export type TransactionStatus = "queued" | "sent" | "mined" | "reverted" | "dropped";

/** Amounts are decimal strings, which is how both drivers give `numeric`. */
export interface TransactionRow {
  id: Generated<string>;
  position: Generated<number>;
  /** Grows with every change, so that a transactor cannot act on what another has since altered. */
  version: Generated<number>;
  chain_id: number;
  sender: Address;
  recipient: Address;
  data: Hex;
  value: string;
  gas: string;
  purpose: string;
  max_cost: string;
  status: Generated<TransactionStatus>;
  /** Nothing can change it any more. */
  final: Generated<boolean>;
  nonce: number | null;
  /** A finalized block. No attempt is in it, or in any before it. */
  absent_until: number | null;
  /** Of the attempt that was mined, or else of the newest. */
  hash: Hex | null;
  block_number: number | null;
  block_hash: Hex | null;
  cost: string | null;
  paid_at: Date | null;
  error: string | null;
}

export interface Attempt {
  hash: Hex;
  /** The bytes to broadcast. */
  signed: Hex;
  /** An empty transfer to the key's own address, which only uses up the nonce. */
  cancels: boolean;
}

declare module "../db/database.ts" {
  interface Tables {
    transactions: TransactionRow;
    /** Everything signed for a transaction that is not final. Any of it may be mined. */
    transaction_attempts: Attempt & { transaction_id: string; number: number };
  }
}
