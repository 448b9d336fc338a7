import { type DecodeEventLogReturnType, decodeEventLog, type Hex, toEventSelector } from "viem";
import { pushCommAbi, pushCoreAbi } from "../../sdk/generated/abi.ts";
import type { ChainLog } from "./follower.ts";

const abi = [...pushCommAbi, ...pushCoreAbi];

/** A decoded log of Comm or Core. */
export type ProtocolEvent = DecodeEventLogReturnType<typeof abi> & { log: ChainLog };

// viem would otherwise hash every event's signature again for each log.
const bySelector = new Map(abi.filter((item) => item.type === "event").map((item) => [toEventSelector(item), item]));

export const PROTOCOL_TOPICS: Hex[] = [...bySelector.keys()];

/** Decodes logs, passing over any event that a later version of the contracts has added. */
export function decodeProtocolEvents(logs: ChainLog[]): ProtocolEvent[] {
  return logs.flatMap((log) => {
    const topics = log.topics as [Hex, ...Hex[]];
    const event = bySelector.get(topics[0]);
    return event ? [{ ...decodeEventLog({ abi: [event], topics, data: log.data }), log } as ProtocolEvent] : [];
  });
}
