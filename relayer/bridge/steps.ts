import {
  type Address,
  encodeFunctionData,
  type Hash,
  type Hex,
  isAddressEqual,
  keccak256,
  type PublicClient,
  pad,
} from "viem";
import { describeRevert, revertDataOf } from "../../sdk/contract-errors.ts";
import { pushCommAbi, pushCoreAbi } from "../../sdk/generated/abi.ts";
import { describeError } from "../chain/errors.ts";
import { rehearse } from "../outbox/estimates.ts";
import { now, toIsoTime } from "../support/time.ts";
import { absent, nttManagerAbi, transceiverAbi } from "./abi.ts";
import { fetchSigned, vaaHash } from "./guardians.ts";
import { type Message, messagesOf, readRequestHeader, readTransfer, type TransferName } from "./messages.ts";

// Each function here reads from the chains what is left to do, and remembers nothing. So it does not matter who did the
// steps before, or whether a process died between them.

/** The hub and one spoke. */
export interface Route {
  hub: { chainId: number; client: PublicClient; core: Address };
  spoke: { chainId: number; client: PublicClient; comm: Address };
  guardianUrls: readonly string[];
}

export interface Call {
  chainId: number;
  to: Address;
  data: Hex;
  value?: bigint;
  /** What it does, to follow "to". */
  does: string;
}

export type Stage = "sent" | "signed" | "tokens-arrived";

/** The next thing to do: a call, a wait, or, with neither, nothing more. */
export interface Step {
  stage?: Stage;
  call?: Call;
  waitingFor?: string;
}

/** NTT carries 8 of the token's 18 decimals. */
export const SMALLEST_TRANSFER = 10n ** 10n;

const UNSIGNED: Step = {
  stage: "sent",
  waitingFor: "Wormhole's guardians, who sign once its block is final.",
};

/** The core bridge and the NTT manager that Core, or a spoke's Comm, uses now. Zero if it has none. */
export async function bridgeOf(end: Route["hub" | "spoke"]): Promise<{ wormhole: Address; nttManager: Address }> {
  const { client } = end;
  if ("core" in end) {
    const [wormhole, nttManager] = await client.readContract({
      address: end.core,
      abi: pushCoreAbi,
      functionName: "bridge",
    });
    return { wormhole, nttManager };
  }
  const [, wormhole, nttManager] = await client.readContract({
    address: end.comm,
    abi: pushCommAbi,
    functionName: "bridge",
  });
  return { wormhole, nttManager };
}

/** A request's own message, and all those of its transaction. */
export async function findMessage(
  { spoke }: Route,
  request: { id: Hash; transactionHash: Hash },
): Promise<{ message: Message; messages: Message[] }> {
  const messages = await messagesOf(spoke.client, (await bridgeOf(spoke)).wormhole, request.transactionHash);
  const message = messages.find(
    ({ emitter, payload }) => isAddressEqual(emitter, spoke.comm) && keccak256(payload) === request.id,
  );
  if (!message) throw new Error(`Transaction ${request.transactionHash} published no request ${request.id}.`);
  return { message, messages };
}

/** What is left to do for a request that a transaction on the spoke sent. */
export async function requestStep(route: Route, request: { id: Hash; transactionHash: Hash }): Promise<Step> {
  const { hub, spoke } = route;
  const core = { address: hub.core, abi: pushCoreAbi };
  if ((await hub.client.readContract({ ...core, functionName: "requestStatus", args: [request.id] })) !== 0) return {};

  const { message, messages } = await findMessage(route, request);
  const vaa = await fetchSigned(route.guardianUrls, message);
  if (!vaa) return UNSIGNED;

  const { amount, hubNttManager, transferId } = readRequestHeader(message);
  if (amount > 0n) {
    const transfer = { messages, sender: spoke.comm, id: transferId };
    const step = await transferStep(route, transfer, { ...hub, nttManager: hubNttManager });
    if (step.stage !== "tokens-arrived") return step;
  }
  const data = encodeFunctionData({ ...core, functionName: "executeVAAv1", args: [vaa] });
  return {
    stage: amount > 0n ? "tokens-arrived" : "signed",
    call: { chainId: hub.chainId, to: hub.core, data, does: "execute the request" },
  };
}

/** The call that sends an account its credit on the spoke, and how much that is. No call if there is none to send. */
export async function creditStep({ hub, spoke }: Route, account: Address): Promise<Step & { amount: bigint }> {
  const core = { address: hub.core, abi: pushCoreAbi };
  const args = [BigInt(spoke.chainId), account] as const;
  const amount = await hub.client.readContract({ ...core, functionName: "creditOf", args });
  if (amount < SMALLEST_TRANSFER) return { amount };

  const value = await hub.client.readContract({ ...core, functionName: "quoteCredit", args: [args[0]] });
  const data = encodeFunctionData({ ...core, functionName: "sendCredit", args });
  return { amount, call: { chainId: hub.chainId, to: hub.core, data, value, does: "send the refund" } };
}

/** What is left to do for a credit that a transaction on the hub sent home. */
export async function refundStep(route: Route, sent: { transactionHash: Hash; transferId: bigint }): Promise<Step> {
  const { hub, spoke } = route;
  const [{ wormhole }, { nttManager }] = await Promise.all([bridgeOf(hub), bridgeOf(spoke)]);
  const messages = await messagesOf(hub.client, wormhole, sent.transactionHash);
  return transferStep(route, { messages, sender: hub.core, id: sent.transferId }, { ...spoke, nttManager });
}

/** A transfer, among the messages of the transaction that sent it. */
export type Transfer = TransferName & { messages: Message[] };

interface Destination {
  chainId: number;
  client: PublicClient;
  nttManager: Address;
}

/** What is left to do for an NTT transfer. */
export async function transferStep(
  { guardianUrls }: Pick<Route, "guardianUrls">,
  transfer: Transfer,
  destination: Destination,
): Promise<Step> {
  const { chainId, client, nttManager } = destination;
  const manager = { address: nttManager, abi: nttManagerAbi };
  const carriers = transfer.messages.flatMap((message) => {
    const read = readTransfer(message);
    return read?.id === transfer.id && isAddressEqual(read.sender, transfer.sender) ? [{ message, ...read }] : [];
  });

  // Asked before any transceiver is, since the one that redeemed it may have been replaced since.
  let digest: Hash | undefined;
  for (const candidate of new Set(carriers.map((carrier) => carrier.digest))) {
    if (await client.readContract({ ...manager, functionName: "isMessageExecuted", args: [candidate] })) {
      digest = candidate;
    }
  }
  if (!digest) return redeemStep(guardianUrls, carriers, destination);

  // A transfer over the rate limit counts as executed while it waits in the queue.
  const queued = await client.readContract({ ...manager, functionName: "getInboundQueuedTransfer", args: [digest] });
  if (queued.txTimestamp === 0n) return { stage: "tokens-arrived" };

  const due = Number(
    queued.txTimestamp + (await client.readContract({ ...manager, functionName: "rateLimitDuration" })),
  );
  if (due > Math.max(now(), Number((await client.getBlock()).timestamp))) {
    return { stage: "signed", waitingFor: `NTT's rate limit, which holds the tokens until ${toIsoTime(due)}.` };
  }
  const data = encodeFunctionData({ ...manager, functionName: "completeInboundQueuedTransfer", args: [digest] });
  return { stage: "signed", call: { chainId, to: nttManager, data, does: "release the rate-limited tokens" } };
}

// Any contract in the same transaction can publish a look-alike, so a message counts only from a transceiver's peer.
// A manager whose threshold is above one needs the transfer from several of its transceivers.
async function redeemStep(
  guardianUrls: readonly string[],
  carriers: { message: Message }[],
  { chainId, client, nttManager }: Destination,
): Promise<Step> {
  const manager = { address: nttManager, abi: nttManagerAbi };
  const transceivers = await client.readContract({ ...manager, functionName: "getTransceivers" });
  const args = [carriers[0]?.message.wormholeChainId ?? 0] as const;

  let wait: Step | undefined;
  for (const address of transceivers) {
    const transceiver = { address, abi: transceiverAbi };
    // Another bridge's transceiver has no such function.
    const peer = await client.readContract({ ...transceiver, functionName: "getWormholePeer", args }).catch(absent);
    const carrier = carriers.find(({ message }) => pad(message.emitter).toLowerCase() === peer);
    if (!carrier) continue;

    const vaa = await fetchSigned(guardianUrls, carrier.message);
    if (!vaa) wait = UNSIGNED;
    else if (await client.readContract({ ...transceiver, functionName: "isVAAConsumed", args: [vaaHash(vaa)] })) {
      wait ??= {
        stage: "signed",
        waitingFor: "Another of the NTT manager's transceivers, which must attest to it too.",
      };
    } else {
      const data = encodeFunctionData({ ...transceiver, functionName: "receiveMessage", args: [vaa] });
      return { stage: "signed", call: { chainId, to: address, data, does: "redeem the tokens" } };
    }
  }
  return (
    wait ?? {
      stage: "sent",
      waitingFor: `The owner of the NTT manager ${nttManager}, which has no transceiver for it.`,
    }
  );
}

/** Tries a call, and gives the gas to send it with, or what stands in its way. */
export async function gasOrWait(
  client: PublicClient,
  account: Address,
  call: Call,
): Promise<{ gas: bigint } | { waitingFor: string }> {
  try {
    return { gas: await rehearse(client, account, call) };
  } catch (error) {
    const revert = revertDataOf(error);
    return { waitingFor: `A chance to ${call.does}: ${(revert && describeRevert(revert)) ?? describeError(error)}` };
  }
}
