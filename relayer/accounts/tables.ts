import type { Generated, Selectable } from "kysely";
import type { Account } from "../../sdk/address.ts";

interface SignInTable {
  token_hash: string;
  id: Generated<string>;
  account: Account;
  /** The chain on which a contract wallet vouched for the signature. Null for a key, which is the same everywhere. */
  wallet_chain_id: number | null;
  /** It came from a pairing code. */
  paired: Generated<boolean>;
  /** The host that its message named, or the reader site that has it. Null if it is paired, or older than this column. */
  site: string | null;
  /** It can read and subscribe, and cannot run a channel. Once set, this stays. */
  reader: Generated<boolean>;
  label: string | null;
  created_at: number | null;
  expires_at: number;
}

export type SignInRow = Selectable<SignInTable>;

declare module "../db/database.ts" {
  interface Tables {
    /** `expires_at` is for a contract wallet. A nonce with no `issued_at` has a key's lifetime for everybody. */
    sign_in_nonces: { nonce: string; issued_at: number | null; expires_at: number };
    sign_ins: SignInTable;
    /** `sign_in` is the `token_hash` of the sign-in that made the code. */
    pairings: { serial: Generated<number>; code_hash: string; sign_in: string; expires_at: number };
  }
}
