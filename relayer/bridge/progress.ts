import { type RawBuilder, sql } from "kysely";
import { getAddress, type Hash } from "viem";
import { type CrossChainRequest, REQUEST_KINDS } from "../../sdk/api-types.ts";
import { describeRevert } from "../../sdk/contract-errors.ts";
import type { Db } from "../db/database.ts";
import { toIsoTime } from "../support/time.ts";
import { SMALLEST_TRANSFER, type Stage } from "./steps.ts";
import type { OutcomeRow, RequestRow } from "./tables.ts";

interface Found extends RequestRow {
  stage: Stage | null;
  waiting_for: string | null;
  executed_in: Hash | null;
  failure: OutcomeRow["failure"];
  credited: string | null;
  refunded_in: Hash | null;
  refund_stage: Stage | null;
  refund_waiting_for: string | null;
}

export async function findRequest(db: Db, id: Hash): Promise<CrossChainRequest | undefined> {
  return (await selectRequests(db, sql`r.id = ${id}`))[0];
}

export function requestsIn(db: Db, transactionHash: Hash): Promise<CrossChainRequest[]> {
  return selectRequests(db, sql`r.transaction_hash = ${transactionHash}`);
}

// A refund sends the account's whole credit, so the first one after a request's outcome carries what it credited.
// Its task is pruned only once the tokens have arrived.
async function selectRequests(db: Db, condition: RawBuilder<boolean>): Promise<CrossChainRequest[]> {
  const { rows } = await sql<Found>`
    select r.*, t.stage, t.waiting_for, o.transaction_hash as executed_in, o.failure, o.amount as credited,
      refund.transaction_hash as refunded_in, back.waiting_for as refund_waiting_for,
      case when refund.task_key is not null and back.key is null then 'tokens-arrived' else back.stage end as refund_stage
    from bridge_requests r
    left join bridge_tasks t on t.key = r.id
    left join bridge_outcomes o on o.request_id = r.id
    left join lateral (
      select * from bridge_refunds where account = r.account and spoke_chain_id = r.chain_id and seq > o.seq
      order by seq limit 1
    ) refund on true
    left join bridge_tasks back on back.key = coalesce(refund.task_key, r.chain_id || '/' || r.account)
    where ${condition} order by r.seq`.execute(db);
  return rows.map(toRequest);
}

function toRequest(row: Found): CrossChainRequest {
  const sent = {
    id: row.id,
    kind: REQUEST_KINDS[row.kind] ?? "unknown",
    chainId: row.chain_id,
    transactionHash: row.transaction_hash,
    requester: getAddress(row.account),
    amount: row.amount,
    sentAt: toIsoTime(row.at),
  } as const;
  if (!row.executed_in) return { ...sent, status: row.stage ?? "sent", waitingFor: row.waiting_for ?? undefined };

  const reason = row.failure && (describeRevert(row.failure) ?? `Core refused it with the data ${row.failure}.`);
  const ended = { ...sent, hubTransactionHash: row.executed_in, reason: reason ?? undefined };
  const status = row.failure ? "failed" : "done";
  if (row.credited === null || BigInt(row.credited) < SMALLEST_TRANSFER) return { ...ended, status };

  const back = { amount: row.credited, transactionHash: row.refunded_in ?? undefined };
  if (row.refunded_in && row.refund_stage === "tokens-arrived") {
    return { ...ended, status: row.failure ? "refunded" : "done", refund: { ...back, status: "arrived" } };
  }
  const refund = { ...back, status: row.refunded_in ? "sent" : "owed" } as const;
  return { ...ended, status, refund, waitingFor: row.refund_waiting_for ?? undefined };
}
