import type { AbiEvent, Address, Hash, Log, PublicClient } from "viem";
import type { NewNotification } from "../../sdk/api-types.ts";

/** A notification to send. With `sendAt` it is booked, and a later one with the same `key` replaces it. */
export type TriggerNotification = Omit<NewNotification, "idempotencyKey"> & { key?: string };

/** Send something, or cancel what the channel's triggers have booked under a key. */
export type TriggerAction = TriggerNotification | { cancel: string };

type Actions = TriggerAction | TriggerAction[] | undefined;
type Eventually<Value> = Value | Promise<Value>;

interface Common {
  /** Its progress is stored under this name, so a new name starts afresh. */
  name: string;
  /** The channel that it sends for. */
  channel: string;
  /** How long one run may take. Default: 30 seconds. */
  timeoutMs?: number;
}

interface Context {
  /** A client of one of the relayer's chains. */
  client(chainId: number): PublicClient;
  /** Aborted when the run has taken too long, or the relayer stops. Pass it to `fetch`. */
  signal: AbortSignal;
}

export interface EventContext extends Context {
  /** viem's `readContract`, at the event's block. */
  read: PublicClient["readContract"];
}

/** Which side of a line is the alarm, and how far a value must come back before it can raise another. */
export type AlarmLine = ({ below: number } | { above: number }) & { recover?: number };

export interface TimedContext extends Context {
  /**
   * True once when `value` passes the line, and again only after it has recovered. Each `key` is tracked by itself.
   *
   * @example
   * if (crossed(borrower, healthFactor, { below: 1.2, recover: 1.3 })) notifications.push({ to: borrower, title });
   */
  crossed(key: string, value: number, line: AlarmLine): boolean;
}

export interface TriggerEvent<Event extends AbiEvent = AbiEvent> {
  args: Log<bigint, number, false, Event, true>["args"];
  address: Address;
  blockNumber: bigint;
  /** Of the block, in Unix seconds. */
  timestamp: number;
  transactionHash: Hash;
}

export interface EventTrigger<Event extends AbiEvent = AbiEvent> extends Common {
  chainId: number;
  address: string | string[];
  event: Event;
  /** Where a new trigger begins. Default: after the head at its first start. */
  startBlock?: number;
  run(event: TriggerEvent<Event>, context: EventContext): Eventually<Actions>;
}

export interface ScheduleTrigger extends Common {
  /** Five fields, or six with seconds first. */
  cron: string;
  /** An IANA name such as `Europe/Lisbon`. Default: `UTC`. */
  timeZone?: string;
  run(context: TimedContext & { scheduledAt: Date }): Eventually<Actions>;
}

/** A cursor or state that is left out stays as it was. Both must be JSON. */
export interface PollResult<Cursor, State> {
  notifications?: TriggerAction[];
  cursor?: Cursor;
  state?: State;
}

export interface PollTrigger<Cursor = unknown, State = unknown> extends Common {
  /** The pause between two runs. */
  intervalMs: number;
  run(context: TimedContext & { cursor?: Cursor; state?: State }): Eventually<PollResult<Cursor, State> | undefined>;
}

export type Trigger =
  ({ kind: "event" } & EventTrigger) | ({ kind: "schedule" } & ScheduleTrigger) | ({ kind: "poll" } & PollTrigger);

/**
 * Notifies once for each event of a contract.
 *
 * @example
 * onEvent({
 *   name: "transfers", channel, chainId: 1, address: token,
 *   event: parseAbiItem("event Transfer(address indexed from, address indexed to, uint256 value)"),
 *   run: ({ args }) => ({ to: args.to, title: `You received ${formatEther(args.value)} PUSH` }),
 * });
 */
export function onEvent<const Event extends AbiEvent>(trigger: EventTrigger<Event>): Trigger {
  return { kind: "event", ...(trigger as unknown as EventTrigger) };
}

/**
 * Notifies at the times of a cron expression.
 *
 * @example
 * onSchedule({ name: "weekly", channel, cron: "0 9 * * MON", run: () => ({ title: "This week's report is out" }) });
 */
export function onSchedule(trigger: ScheduleTrigger): Trigger {
  return { kind: "schedule", ...trigger };
}

/**
 * Asks a source again and again. The notifications, the cursor and the state of a run are saved together.
 *
 * @example
 * onPoll<number>({
 *   name: "posts", channel, intervalMs: 60_000,
 *   async run({ cursor = 0 }) {
 *     const posts = await postsAfter(cursor);
 *     return { notifications: posts.map(({ title }) => ({ title })), cursor: posts.at(-1)?.id };
 *   },
 * });
 */
export function onPoll<Cursor = unknown, State = unknown>(trigger: PollTrigger<Cursor, State>): Trigger {
  return { kind: "poll", ...(trigger as PollTrigger) };
}
