import type { Generated } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { ContentEncoding } from "../transports/webpush/sender.ts";

export interface SignInRow {
  token_hash: string;
  account: Account;
  /** The chain on which a contract wallet vouched for the signature. Null for a key, which is the same everywhere. */
  wallet_chain_id: number | null;
  expires_at: number;
}

export interface DeviceRow {
  id: Generated<string>;
  account: Account;
  /** The `token_hash` of the sign-in that registered it. */
  sign_in: string;
  endpoint: string;
  p256dh: string;
  auth: string;
  /** The key that the browser subscribed with. Its push service accepts no other. */
  vapid_public_key: string;
  encoding: Generated<ContentEncoding>;
  label: string | null;
  seen_at: Generated<Date>;
}

declare module "../db/database.ts" {
  interface Tables {
    sign_in_nonces: { nonce: string; expires_at: number };
    sign_ins: SignInRow;
    devices: DeviceRow;
  }
}
