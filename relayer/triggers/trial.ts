import { type Hash, toEventSelector } from "viem";
import type { ChainConnection } from "../chain/connection.ts";
import { describeError } from "../chain/errors.ts";
import { ChainReader } from "../chain/reader.ts";
import type { CheckedEvent, CheckedTimed } from "../config/triggers.ts";
import { decodeFor, type Order, runEvent, runTimed, type Surroundings } from "./running.ts";

/** One run that stored nothing. */
export interface Trial {
  block?: number;
  transactionHash?: Hash;
  orders: Order[];
  error?: string;
}

/** Runs an event trigger over a range of blocks. */
export async function* tryEvents(
  trigger: CheckedEvent,
  { connection, from, to }: { connection: ChainConnection; from: number; to: number },
  around: Surroundings,
): AsyncGenerator<Trial> {
  const reader = new ChainReader(connection, trigger.address, [toEventSelector(trigger.event)]);
  for (let next = from; next <= to; ) {
    const { blocks, logs } = await reader.readRange(next, to);
    next = (blocks.at(-1)?.number ?? to) + 1;
    for (const log of logs) {
      const event = decodeFor(trigger, log);
      const run = event
        ? runEvent(trigger, event, around)
        : Promise.reject(
            new Error("The log has the event's signature but not its shape. Check which arguments are indexed."),
          );
      yield { block: log.blockNumber, transactionHash: log.transactionHash, ...(await outcomeOf(run)) };
    }
  }
}

/** Runs a schedule or a poll once, as at its first start or from a cursor. */
export function tryTimed(trigger: CheckedTimed, cursor: unknown, around: Surroundings): Promise<Trial> {
  return outcomeOf(
    runTimed(trigger, { memory: { cursor }, scheduledAt: new Date() }, around).then(({ orders }) => orders),
  );
}

function outcomeOf(run: Promise<Order[]>): Promise<Trial> {
  return run.then(
    (orders) => ({ orders }),
    (error: unknown) => ({ orders: [], error: describeError(error) }),
  );
}
