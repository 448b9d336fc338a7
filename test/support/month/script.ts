import { DAY } from "../../../relayer/support/time.ts";
import type { NewNotification } from "../../../sdk/api-types.ts";
import { addressFor, type ChannelName, draw, type Person } from "./cast.ts";

const HOUR = 3600;

/** One thing that a channel sent. */
export interface Line {
  channel: ChannelName;
  at: number;
  by: "owner" | "key" | "trigger";
  notification: NewNotification;
  refusal?: string;
  /** A push service was down for the whole of its TTL. */
  outage?: string;
}

const NEWS = [
  ["USDC borrow rate falls to 4.1%", "Utilisation is back under 80%, so the variable rate has come down from 5.6%."],
  ["wstETH is now accepted as collateral", "Borrow up to 78% of its value, on Base and on Ethereum."],
  ["Weekly report: $48M supplied", "Supply grew by 6% this week. No market has bad debt."],
  ["Oracle maintenance on Sunday", "Borrowing pauses from 02:00 to 02:20 UTC. You can still repay and add collateral."],
  ["The WBTC supply cap has been raised", "There is room for another 150 WBTC."],
];
const PROPOSALS = ["Fund the audit of v3", "Lower the quorum to 3%", "Renew the grants programme", "Add a Base market"];

/** A month that ends at the second `end`, with a market crash nine days before. Oldest first. */
export function scriptOf(people: Person[], end: number): Line[] {
  const lines: Line[] = [];
  const [borrower] = people;
  const amount = (most: number, ...key: unknown[]) => Math.ceil(draw("amount", ...key) * most);

  for (let day = 29; day >= 0; day--) {
    const add = (channel: ChannelName, by: Line["by"], notification: NewNotification, rest: Partial<Line> = {}) => {
      const at = end - day * DAY - 300 - Math.floor(draw("at", lines.length) * 20 * HOUR);
      lines.push({ channel, by, notification, at, ...rest });
    };
    const members = people.filter(({ joined }) => (joined.lending ?? end) < end - (day + 1) * DAY);
    // A trigger also writes to borrowers who never subscribed.
    const someone = (...key: unknown[]) =>
      (draw("stranger", day, ...key) > 0.12 &&
        members[Math.floor(draw("who", day, ...key) * members.length)]?.account) ||
      addressFor("stranger", day, ...key);

    for (let index = 0; index < (day === 9 ? 90 : 3 + amount(9, day)); index++) {
      const health = (1 + amount(14, day, index) / 100).toFixed(2);
      add("lending", "trigger", {
        to: index === 0 && day % 3 === 0 ? borrower.account : someone(index),
        title: `Your loan is at risk: health factor ${health}`,
        body: `Add collateral or repay ${100 * amount(90, index, day)} USDC. Below 1.00 your ETH can be liquidated.`,
        link: "https://harbor.example/positions",
        urgency: "high",
      });
    }
    for (let index = 0; index < 4; index++) {
      const value = amount(120, "interest", day, index);
      const to = index === 0 && day % 2 === 0 ? borrower.account : someone("interest", index);
      add("lending", "key", { to, title: `You earned $${value} in interest`, category: 2, value });
    }
    if (day === 9) {
      const body = "1.8 ETH was sold to repay 4,200 USDC. Your health factor is now 1.31.";
      add("lending", "trigger", { to: borrower.account, title: "Your loan was liquidated", body, urgency: "high" });
    }
    if (day % 3 === 0) {
      const [title, body] = NEWS[(day / 3) % NEWS.length];
      const news = { title, body, category: 1, link: "https://harbor.example/news" };
      add("lending", "owner", news, day === 9 || day === 0 ? { outage: "mozilla" } : {});
    }
    if (day % 7 === 0) {
      const to = [...new Set(Array.from({ length: 24 }, (_, index) => someone("term", index)))];
      add("lending", "key", { to, title: "Your fixed rate ends in 3 days", body: "It then becomes a variable rate." });
    }
    if (day % 11 === 0) {
      add("lending", "trigger", { title: "" }, { refusal: "The title has 412 characters, and the limit is 200." });
    }

    if (day % 2 === 1) {
      const body = `Bought ${amount(40, "order", day) / 10} ETH at ${2900 + amount(400, "price", day)} USDC.`;
      add("exchange", "key", { to: borrower.account, title: "Your limit order was filled", body });
    }
    if (day % 4 === 0) {
      const title = `Proposal ${48 - day / 4}: ${PROPOSALS[(day / 4) % PROPOSALS.length]}`;
      add("dao", "owner", { title, body: "Voting is open for five days.", link: "https://meridian.example/vote" });
    }
    // The borrower does not subscribe to this channel, so these are spam.
    if (day % 13 === 1)
      add("names", "key", { to: borrower.account, title: `harborfan.eth expires in ${day + 6} days` });
  }

  const notification = { title: "Rates change on Monday", body: "The USDC curve gets a lower kink.", category: 1 };
  lines.push({ channel: "lending", by: "owner", at: end + 2 * DAY, notification });
  return lines.sort((a, b) => a.at - b.at);
}
