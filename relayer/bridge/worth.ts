import { REQUEST_KINDS } from "../../sdk/api-types.ts";
import { pushCoreAbi } from "../../sdk/generated/abi.ts";
import type { DbReader } from "../db/fence.ts";
import type { Route } from "./steps.ts";
import type { RequestRow } from "./tables.ts";

const ACTIVE = 1;

const LOOK_AHEAD = 4;

/**
 * How much PUSH hangs on a request. One that carries none is nearly free to send, so it counts for what it could set
 * free on the hub. An account's requests run in order, so each also counts for the next few, which wait on it.
 */
export async function worthOf(db: DbReader, hub: Route["hub"], request: RequestRow): Promise<bigint> {
  const waiting = await db
    .selectFrom("bridge_requests")
    .selectAll()
    .where((row) => row.and({ account: request.account, chain_id: request.chain_id }))
    .where("seq", ">", request.seq)
    .orderBy("seq")
    .limit(LOOK_AHEAD)
    .execute();
  const worths = await Promise.all([request, ...waiting].map(async (row) => BigInt(row.amount) || heldFor(hub, row)));
  return worths.sort((a, b) => Number(b - a))[0] ?? 0n;
}

async function heldFor({ client, core }: Route["hub"], { kind, account, chain_id }: RequestRow): Promise<bigint> {
  const call = { address: core, abi: pushCoreAbi, args: [account] } as const;
  if (REQUEST_KINDS[kind] === "withdraw") return client.readContract({ ...call, functionName: "owed" });
  if (REQUEST_KINDS[kind] === "move-credit") {
    return client.readContract({ ...call, functionName: "creditOf", args: [BigInt(chain_id), account] });
  }

  const { channelState, poolContribution } = await client.readContract({ ...call, functionName: "channels" });
  return channelState === ACTIVE || REQUEST_KINDS[kind] === "destroy-channel" ? poolContribution : 0n;
}
