import { hash } from "node:crypto";
import { users } from "../../../devnet/accounts.ts";
import { DAY } from "../../../relayer/support/time.ts";
import { type Account, toAccount } from "../../../sdk/address.ts";

const digest = (...key: unknown[]) => hash("sha256", JSON.stringify(key));

/** A number from 0 up to 1, always the same for the same key. */
export const draw = (...key: unknown[]) => Number.parseInt(digest(...key).slice(0, 8), 16) / 2 ** 32;
export const addressFor = (...key: unknown[]) => `0x${digest(...key).slice(0, 40)}` as Account;

/** The web app's test accounts 1 to 3: the lending channel's owner, a borrower with a full inbox, and one with nothing. */
export const [owner, borrower, newcomer] = [users[7], users[8], users[9]];

/** As the config takes them. */
export const channels = {
  lending: {
    address: toAccount(owner.address),
    name: "Harbor Lending",
    info: "Warnings before your loan can be liquidated, and changes to rates.",
    url: "https://harbor.example",
    settings: [
      { kind: "boolean", description: "Rates and product news" },
      { kind: "slider", description: "Interest payments, in USD", min: 0, max: 500, step: 5, value: 10 },
    ],
  },
  exchange: {
    address: addressFor("exchange"),
    name: "Tidepool Exchange",
    info: "Filled orders, and positions that leave their range.",
    url: "https://tidepool.example",
  },
  dao: { address: addressFor("dao"), name: "Meridian DAO", info: "New proposals, and votes that close soon." },
  names: { address: addressFor("names"), name: "Signpost Names", info: "Reminders before your name expires." },
} as const;

export type ChannelName = keyof typeof channels;

export interface Person {
  account: Account;
  /** In Unix seconds, for each channel that it has subscribed to. */
  joined: Partial<Record<ChannelName, number>>;
  left?: number;
  /** It turned off the lending channel's first category. */
  mutedNews: boolean;
  /** The push service of each browser, and whether that refuses everything. */
  devices: { service: string; refusing: boolean }[];
}

const SHARES: Record<ChannelName, number> = { lending: 0.9, exchange: 0.5, dao: 0.25, names: 0.1 };

/** The borrower, and `count` others. Most subscribe during the month, and seven in ten have a browser. */
export function peopleOf(count: number, end: number): Person[] {
  const start = end - 30 * DAY;
  const others = Array.from({ length: count }, (_, index): Person => {
    const since = start + Math.floor(Math.max(0, draw(index, "since") * 1.2 - 0.2) * 29.5 * DAY);
    const service = ["fcm", "fcm", "apple", "mozilla"][Math.floor(draw(index, "service") * 4)];
    const browsers = [0.3, 0.85].filter((bar) => draw(index, "browsers") > bar);
    const joined = Object.entries(SHARES).filter(([name, share]) => draw(index, name) < share);
    return {
      account: addressFor("person", index),
      joined: Object.fromEntries(joined.map(([name]) => [name, since])),
      left: draw(index, "left") < 0.06 ? Math.floor((since + end) / 2) : undefined,
      mutedNews: draw(index, "muted") < 0.12,
      devices: browsers.map(() => ({ service, refusing: draw(index, "refusing") < 0.04 })),
    };
  });
  const joined = { lending: start, exchange: start, dao: start };
  const devices = [{ service: "fcm", refusing: false }];
  return [{ account: toAccount(borrower.address), joined, mutedNews: false, devices }, ...others];
}
