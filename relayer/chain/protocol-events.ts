import { type Address, type DecodeEventLogReturnType, decodeEventLog, type Hex, toEventSelector } from "viem";
import { pushCommAbi, pushCoreAbi } from "../../sdk/generated/abi.ts";
import type { ChainLog } from "./follower.ts";

const abi = [...pushCommAbi, ...pushCoreAbi];

/** A decoded log of Comm or Core. */
export type ProtocolEvent = DecodeEventLogReturnType<typeof abi> & { log: ChainLog };

// viem would otherwise hash every event's signature again for each log.
const bySelector = new Map(abi.filter((item) => item.type === "event").map((item) => [toEventSelector(item), item]));

export const PROTOCOL_TOPICS: Hex[] = [...bySelector.keys()];

const ADDRESS_TOPIC = /^0x0{24}[0-9a-f]{40}$/;
/** One `bytes` as Solidity writes it: the offset, a length of up to four bytes, and the padded content. */
const ONE_BYTES = /^0x0{62}200{56}([0-9a-f]{8})[0-9a-f]*$/;
const CONTENT_START = "0x".length + 2 * 64;

/** Nothing for an event that a later version of the contracts has added. Addresses come with a checksum or in lower case. */
export function decodeProtocolEvent(log: ChainLog): ProtocolEvent | undefined {
  const topics = log.topics as [Hex, ...Hex[]];
  const event = bySelector.get(topics[0]);
  if (!event) return undefined;
  return (
    decodeFrequent(event.name, log) ??
    ({ ...decodeEventLog({ abi: [event], topics, data: log.data }), log } as ProtocolEvent)
  );
}

/**
 * Nearly every log is one of these three, and viem spends most of its time on their checksums and on turning hex into
 * bytes and back. Any that is not laid out in the usual way is left to viem.
 */
function decodeFrequent(eventName: string, log: ChainLog): ProtocolEvent | undefined {
  const { topics, data } = log;
  const [channel, account] = [addressIn(topics[1]), addressIn(topics[2])];
  if (!channel || !account || topics.length !== 3) return undefined;
  if (eventName === "Subscribe" || eventName === "Unsubscribe") {
    return data === "0x" ? { eventName, args: { channel, user: account }, log } : undefined;
  }
  if (eventName !== "SendNotification") return undefined;
  const bytes = Number.parseInt(ONE_BYTES.exec(data)?.[1] ?? "", 16);
  if (data.length !== CONTENT_START + 64 * Math.ceil(bytes / 32)) return undefined;
  const identity: Hex = `0x${data.slice(CONTENT_START, CONTENT_START + 2 * bytes)}`;
  return { eventName, args: { channel, recipient: account, identity }, log };
}

function addressIn(topic = ""): Address | undefined {
  return ADDRESS_TOPIC.test(topic) ? `0x${topic.slice(-40)}` : undefined;
}
