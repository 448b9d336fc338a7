import { addAbortListener } from "node:events";
import { decodeEventLog, getAddress, type PublicClient } from "viem";
import { FormatError, quote } from "../../sdk/format-error.ts";
import type { NotificationLimits } from "../../sdk/notification.ts";
import { cleanText, isFields } from "../../sdk/text.ts";
import type { ChainLog } from "../chain/follower.ts";
import type { AlarmLine, EventContext, TriggerEvent } from "../config/trigger-types.ts";
import type { CheckedEvent, CheckedTimed, CheckedTrigger } from "../config/triggers.ts";
import { type Draft, parseDraft } from "../notifications/draft.ts";
import { mapPatiently } from "../support/batched.ts";

// Calls an operator's functions and reads what they return. Nothing here is stored, so a trial run shares it.

export interface Surroundings {
  clients: Map<number, PublicClient>;
  limits: NotificationLimits;
  stopping: AbortSignal;
}

/** One thing that a run asked for. A faulty notification is refused by itself, and does not fail the run. */
export type Order = { key?: string } & ({ draft: Draft } | { refusal: string } | { cancel: true });

/** What a poll or a schedule keeps between runs. `alarms` are the keys whose values are past their lines. */
export interface Memory {
  cursor?: unknown;
  state?: unknown;
  alarms?: string[];
}

/** Nothing if the log only shares the event's signature, as ERC-721's `Transfer` does with ERC-20's. */
export function decodeFor(trigger: CheckedEvent, log: ChainLog): TriggerEvent | undefined {
  if (log.topics.length !== 1 + trigger.event.inputs.filter(({ indexed }) => indexed).length) return undefined;
  try {
    const { args } = decodeEventLog({ abi: [trigger.event], topics: log.topics, data: log.data });
    const { timestamp, transactionHash } = log;
    const place = {
      address: getAddress(log.address),
      blockNumber: BigInt(log.blockNumber),
      timestamp,
      transactionHash,
    };
    return { args: args ?? {}, ...place } as TriggerEvent;
  } catch {
    return undefined;
  }
}

export async function runEvent(trigger: CheckedEvent, event: TriggerEvent, around: Surroundings): Promise<Order[]> {
  const client = clientsOf(around);
  const read = ((call: Parameters<EventContext["read"]>[0]) =>
    client(trigger.chainId).readContract({
      blockNumber: event.blockNumber,
      ...call,
    } as typeof call)) as EventContext["read"];
  return ordersOf(await inTime(trigger, around, (signal) => trigger.run(event, { read, client, signal })), around);
}

export async function runTimed(
  trigger: CheckedTimed,
  { memory, scheduledAt }: { memory: Memory; scheduledAt: Date },
  around: Surroundings,
): Promise<{ orders: Order[]; memory: Memory }> {
  const alarms = new Set(memory.alarms);
  const context = {
    client: clientsOf(around),
    crossed: (key: string, value: number, line: AlarmLine) => crossed(alarms, key, value, line),
  };
  if (trigger.kind === "schedule") {
    const actions = await inTime(trigger, around, (signal) => trigger.run({ ...context, signal, scheduledAt }));
    return { orders: await ordersOf(actions, around), memory: { alarms: [...alarms] } };
  }

  const given = { ...context, cursor: memory.cursor, state: memory.state };
  const result = (await inTime(trigger, around, (signal) => trigger.run({ ...given, signal }))) ?? {};
  const { notifications, cursor = memory.cursor, state = memory.state, ...rest } = result;
  if (Array.isArray(result) || Object.keys(rest).length > 0) {
    throw new Error(`A poll returns { notifications, cursor, state }, and this one returned ${quote(result)}.`);
  }
  return { orders: await ordersOf(notifications, around), memory: { cursor, state, alarms: [...alarms] } };
}

function crossed(alarms: Set<string>, key: string, value: number, line: AlarmLine): boolean {
  // Mirrored, so that the alarm is always above.
  const [sign, limit] = "above" in line ? [1, line.above] : [-1, line.below];
  const recover = line.recover ?? limit;
  if (sign * recover > sign * limit) throw new Error(`recover, ${recover}, is on the wrong side of the line ${limit}.`);

  if (sign * value <= sign * recover) alarms.delete(key);
  if (!(sign * value > sign * limit) || alarms.has(key)) return false;
  alarms.add(key);
  return true;
}

function clientsOf({ clients }: Surroundings): (chainId: number) => PublicClient {
  return (chainId) => {
    const client = clients.get(chainId);
    if (!client) throw new Error(`Chain ${chainId} is not among the relayer's chains.`);
    return client;
  };
}

async function inTime<Result>(
  { timeoutMs }: CheckedTrigger,
  { stopping }: Surroundings,
  run: (signal: AbortSignal) => Result,
): Promise<Awaited<Result>> {
  const limit = new AbortController();
  const timer = setTimeout(() => limit.abort(new Error(`It did not finish in ${timeoutMs} ms.`)), timeoutMs);
  using _stop = addAbortListener(stopping, () => limit.abort(stopping.reason));
  const aborted = new Promise<never>((_, reject) => addAbortListener(limit.signal, () => reject(limit.signal.reason)));
  try {
    // Started from a promise, so that the race also hears `aborted` when `run` throws at once.
    return await Promise.race([Promise.resolve(limit.signal).then(run), aborted]);
  } finally {
    clearTimeout(timer);
  }
}

function ordersOf(returned: unknown, { limits }: Surroundings): Promise<Order[]> {
  return mapPatiently([returned].flat().filter(Boolean), (action): Order => {
    if (!isFields(action)) return { refusal: `A trigger returned ${quote(action)}, which is not a notification.` };
    const { key, cancel, ...notification } = action;
    if (cancel !== undefined) return { key: keyOf(cancel), cancel: true };
    try {
      if ("to" in notification && notification.to === undefined) {
        throw new FormatError('"to" is undefined. For a broadcast, leave it out.');
      }
      return { key: key === undefined ? undefined : keyOf(key), draft: parseDraft(notification, limits) };
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      return { refusal: error.message };
    }
  });
}

function keyOf(value: unknown): string {
  const key = cleanText(String(value));
  if (key.length > 500) throw new Error(`The key ${quote(key)} is longer than 500 characters.`);
  return key;
}
