import { hash } from "node:crypto";
import { type Address, getContractAddress, type Hex } from "viem";
import { encodeIdentity } from "../../sdk/identity.ts";

const MEMBERS = 20;
const CHANNELS_EACH = 3;
const LEAVERS = 8;
const BROADCASTS = 12;
const TARGETED = 120;
const TO_READER = 4;

export const NOTIFICATIONS_PER_BLOCK = BROADCASTS + TARGETED;
export const SUBSCRIPTION_LOGS_PER_BLOCK = MEMBERS * CHANNELS_EACH + LEAVERS;
export const LOGS_PER_BLOCK = NOTIFICATIONS_PER_BLOCK + SUBSCRIPTION_LOGS_PER_BLOCK;

export interface Scene {
  crowd: Address;
  channels: Address[];
  /** Is named by a few notifications in each block, from any channel. */
  reader: Address;
}

/** The arguments of `Crowd.act` for one block. They are the same on every run. */
export function trafficOf(block: number, { crowd, channels, reader }: Scene) {
  const draw = (what: string, below: number): number =>
    hash("sha256", `${block} ${what}`, "buffer").readUInt32BE() % below;
  const channelsOf = (member: number): Address[] => {
    const first = hash("sha256", `member ${member}`, "buffer").readUInt32BE();
    return times(CHANNELS_EACH, (index) => channels[(first + index) % channels.length] as Address);
  };
  const anyChannel = (what: string): Address => channels[draw(what, channels.length)] as Address;

  const joinings = times(MEMBERS, (index) => ({
    channels: channelsOf(block * MEMBERS + index),
    leaves: index < LEAVERS,
  }));
  const broadcasts = times(BROADCASTS, (index) => {
    const channel = anyChannel(`broadcast ${index}`);
    return { channel, recipient: channel, identity: identityOf("1", `Proposal ${block}.${index} is open`) };
  });
  const targeted = times(TARGETED, (index) => {
    const identity = identityOf("3", `Loan ${block}.${index} is at risk`);
    if (index < TO_READER) return { channel: anyChannel(`reader ${index}`), recipient: reader, identity };
    const member = draw(`targeted ${index}`, (block + 1) * MEMBERS);
    const recipient = getContractAddress({ from: crowd, nonce: BigInt(member + 1) });
    return { channel: channelsOf(member)[index % CHANNELS_EACH] as Address, recipient, identity };
  });
  return { joinings, sendings: [...broadcasts, ...targeted] };
}

function identityOf(type: string, title: string): Hex {
  const body = `${title}. Open the app to see the figures, and to act on them before the period ends.`;
  return encodeIdentity({ document: { notification: { title, body }, data: { type, acta: "https://example.com/" } } });
}

function times<Item>(length: number, make: (index: number) => Item): Item[] {
  return Array.from({ length }, (_, index) => make(index));
}
