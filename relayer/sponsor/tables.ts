import type { Generated, Selectable } from "kysely";
import type { Hash, Hex } from "viem";
import type { Account } from "../../sdk/address.ts";
import type { RelayRequest, RelayStatus } from "../../sdk/api-types.ts";

interface SponsoredCallRow {
  id: string;
  position: Generated<number>;
  chain_id: number;
  action: RelayRequest["action"];
  signer: Account;
  /** Whose budget it counts against. For a notification from an alias, the channel behind it. */
  channel: Account;
  nonce: number;
  expiry: string;
  /** The call of Comm. */
  data: Hex;
  gas_limit: number;
  /** Wei: the most that it may cost until its transaction ends, and then its share of what was paid. */
  cost: string;
  /** "sent" from the moment that its batch is in the outbox. */
  status: Generated<RelayStatus["status"]>;
  reason: string | null;
  transaction_id: string | null;
  /** Its index in the batch. */
  place: number | null;
  /** The transaction and the block whose logs gave the status. */
  hash: Hash | null;
  block_number: number | null;
  changed_at: Generated<Date>;
}

export type SponsoredCall = Selectable<SponsoredCallRow>;

declare module "../db/database.ts" {
  interface Tables {
    sponsored_calls: SponsoredCallRow;
  }
}
