import type { Account } from "../../sdk/address.ts";

declare module "../db/database.ts" {
  interface Tables {
    /** A sender whose notifications after `at` and `id` are still to be judged again. Senders take turns by `turn`. */
    rejudgings: { sender: Account; at: number; id: string; turn: number };
  }
}
