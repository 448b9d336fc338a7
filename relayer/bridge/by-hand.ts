import { setTimeout as sleep } from "node:timers/promises";
import { type Address, type Hash, isAddressEqual, type LocalAccount, type Log, parseEventLogs } from "viem";
import { sendTransaction } from "viem/actions";
import { pushCommAbi, pushCoreAbi } from "../../sdk/generated/abi.ts";
import { untilSealed } from "../../sdk/receipt.ts";
import { spokeRecipientOf } from "./messages.ts";
import { creditStep, findMessage, gasOrWait, type Route, refundStep, requestStep, type Step } from "./steps.ts";

export interface ByHand {
  route: Route;
  /** Pays the gas, on the hub and on the spoke. */
  account: LocalAccount;
  /** How long to pause when there is something to wait for. Without it, a wait throws {@link NotYet}. */
  pollIntervalMs?: number;
  /** The transaction in which somebody else sent a request's refund from the hub, if that is known. */
  refundOf?(id: Hash): Promise<Hash | undefined>;
  onProgress(text: string): void;
}

/** The next step cannot be taken yet. */
export class NotYet extends Error {}

const logsOf = (logs: Log[], contract: Address): Log[] =>
  logs.filter(({ address }) => isAddressEqual(address, contract));

/** Sees through the requests that a transaction on the spoke sent, and brings home what they leave owed there. */
export async function deliverRequests(hand: ByHand, transactionHash: Hash): Promise<{ id: Hash; failed: boolean }[]> {
  const { route } = hand;
  const { logs } = await route.spoke.client.getTransactionReceipt({ hash: transactionHash });
  const sent = parseEventLogs({ abi: pushCommAbi, eventName: "RequestSent", logs: logsOf(logs, route.spoke.comm) });

  const ended: { id: Hash; failed: boolean }[] = [];
  for (const { requestId: id, requester } of sent.map(({ args }) => args)) {
    await follow(hand, () => requestStep(route, { id, transactionHash }));
    const core = { address: route.hub.core, abi: pushCoreAbi };
    const status = await route.hub.client.readContract({ ...core, functionName: "requestStatus", args: [id] });
    ended.push({ id, failed: status === 2 });
    const payee = spokeRecipientOf((await findMessage(route, { id, transactionHash })).message);
    const sentHome: Hash[] = [];
    for (const account of payee ? [requester, payee] : [requester]) {
      sentHome.push(...(await follow(hand, () => creditStep(route, account))));
    }
    const earlier = (await hand.refundOf?.(id)) ?? [];
    for (const hash of sentHome.concat(earlier)) await deliverRefunds(hand, hash);
  }
  return ended;
}

/** Redeems, on the spoke, the refunds that a transaction on the hub sent there. Gives how many there were. */
export async function deliverRefunds(hand: ByHand, transactionHash: Hash): Promise<number> {
  const { hub, spoke } = hand.route;
  const { logs } = await hub.client.getTransactionReceipt({ hash: transactionHash });
  const args = { chainId: BigInt(spoke.chainId) };
  const sent = parseEventLogs({ abi: pushCoreAbi, eventName: "CreditSent", args, logs: logsOf(logs, hub.core) });

  for (const { transferId } of sent.map((log) => log.args)) {
    await follow(hand, () => refundStep(hand.route, { transactionHash, transferId })).catch((error: unknown) => {
      if (!(error instanceof NotYet)) throw error;
      throw new NotYet(
        `${error.message} The refund left the hub in ${transactionHash}: deliver that transaction next.`,
      );
    });
  }
  return sent.length;
}

/** Takes steps until none is left, and gives the transactions that did so. */
export async function follow(hand: ByHand, next: () => Promise<Step>): Promise<Hash[]> {
  const hashes: Hash[] = [];
  let lastWait: string | undefined;
  for (;;) {
    const { call, waitingFor } = await next();
    const taken = call ? await take(hand, call) : { waitingFor };
    if ("hash" in taken) {
      hashes.push(taken.hash);
      continue;
    }
    if (!taken.waitingFor) return hashes;

    const text = `Waiting for: ${taken.waitingFor}`;
    if (hand.pollIntervalMs === undefined) throw new NotYet(text);
    if (text !== lastWait) hand.onProgress(text);
    lastWait = text;
    await sleep(hand.pollIntervalMs);
  }
}

async function take(
  { route, account, onProgress }: ByHand,
  call: NonNullable<Step["call"]>,
): Promise<{ hash: Hash } | { waitingFor: string }> {
  const { chainId, to, data, value, does } = call;
  const { client } = chainId === route.hub.chainId ? route.hub : route.spoke;
  if ((await client.getBalance(account)) === 0n) {
    throw new Error(`${account.address} has no gas money on chain ${chainId}, and needs some to ${does}.`);
  }
  const rehearsal = await gasOrWait(client, account.address, call);
  if ("waitingFor" in rehearsal) return rehearsal;

  const hash = await sendTransaction(client, { account, chain: null, to, data, value, gas: rehearsal.gas });
  onProgress(`Sent ${hash} on chain ${chainId} to ${does}.`);
  const receipt = await client.waitForTransactionReceipt({ hash, timeout: 600_000 });
  await untilSealed(client, receipt);
  // Most likely another deliverer came first, which the next look will show.
  return receipt.status === "success"
    ? { hash }
    : { waitingFor: `Another chance to ${does}: the transaction reverted.` };
}
