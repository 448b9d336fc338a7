// The rules of docs/architecture.md, written a second time. It imports nothing, so it cannot share the relayer's mistakes.

/** The `chain` of what went through the API. Each chain has a clock, and this is one more. */
export const OFF_CHAIN = 0;

export interface Moment {
  /** In seconds. */
  at: number;
  chain: number;
  /** Its place in its chain's own order. */
  order: number;
}

/** A subscribe or an unsubscribe. With no `account`, the channel starts or stops being active. */
export interface Fact extends Moment {
  channel: string;
  account?: string;
  on: boolean;
}

export interface Sent extends Moment {
  title: string;
  channel: string;
  /** Empty for a broadcast. */
  to: string[];
  topic?: string;
}

export type Box = "inbox" | "spam";

/** Within a second, the higher chain id is the later. */
export const byStamp = (a: Moment, b: Moment): number => a.at - b.at || a.chain - b.chain || a.order - b.order;

/** Two clocks have no order within a second, and there the fact is taken to come first. */
function comesBefore(fact: Fact, sent: Moment): boolean {
  if (fact.at !== sent.at) return fact.at < sent.at;
  return fact.chain !== sent.chain || fact.order < sent.order;
}

/** What the latest of these facts says. */
export function holds(facts: Fact[]): boolean {
  return facts.length > 0 && facts.reduce((latest, fact) => (byStamp(fact, latest) > 0 ? fact : latest)).on;
}

export const isFor = ({ to }: Sent, account: string): boolean => to.length === 0 || to.includes(account);

/** Where a notification belongs for an account, if anywhere. `facts` are its channel's and that account's. */
export function boxOf(facts: Fact[], sent: Sent, account: string, tolerance: number): Box | undefined {
  if (!isFor(sent, account)) return undefined;
  const before = facts.filter((fact) => comesBefore(fact, sent));
  const tolerated = facts.filter(({ at, chain }) => chain !== sent.chain && at >= sent.at && at <= sent.at + tolerance);

  const [channelBefore, channelSoon] = [before, tolerated].map((some) => some.filter((fact) => !fact.account));
  const activeBy = (second: number) => holds([...channelBefore, ...channelSoon.filter(({ at }) => at <= second)]);
  if (!holds(channelBefore) && !channelSoon.some(({ at }) => activeBy(at))) return undefined;

  const subscribed = holds(before.filter((fact) => fact.account)) || tolerated.some((fact) => fact.account && fact.on);
  if (subscribed) return "inbox";
  return sent.to.length > 0 ? "spam" : undefined;
}

/** A push leaves for what is in the inbox, while the account's latest change is a subscribe. */
export const wantsPushes = (facts: Fact[]): boolean => holds(facts.filter((fact) => fact.account));
