// The rules of docs/architecture.md, written a second time. It imports nothing, so it cannot share the relayer's mistakes.

/** The `chain` of what went through the API. */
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
}

export interface Events {
  facts: Fact[];
  sent: Sent[];
}

export type Box = "inbox" | "spam";

/** Two chains have no order within a second, and there the fact is taken to come first. */
export function countsFor(fact: Fact, sent: Moment): boolean {
  if (fact.at !== sent.at) return fact.at < sent.at;
  return fact.chain !== sent.chain || fact.order < sent.order;
}

/** The facts that bear on what an account gets from a channel. */
export function factsAbout(facts: Fact[], channel: string, account: string): Fact[] {
  return facts.filter((fact) => fact.channel === channel && (fact.account ?? account) === account);
}

/** What the latest of these facts says. Within a second, the higher chain id is the later. */
export function holds(facts: Fact[]): boolean {
  return facts.toSorted((a, b) => a.at - b.at || a.chain - b.chain || a.order - b.order).at(-1)?.on ?? false;
}

/** Where a notification belongs for an account, if anywhere. What belongs in the inbox is also pushed. */
export function boxOf(facts: Fact[], sent: Sent, account: string): Box | undefined {
  const named = sent.to.includes(account);
  if (sent.to.length > 0 && !named) return undefined;
  const before = factsAbout(facts, sent.channel, account).filter((fact) => countsFor(fact, sent));
  if (!holds(before.filter((fact) => !fact.account))) return undefined;
  if (holds(before.filter((fact) => fact.account))) return "inbox";
  return named ? "spam" : undefined;
}

/** The box of every title that an account should have. */
export function boxesOf({ facts, sent }: Events, account: string): Map<string, Box> {
  const own = facts.filter((fact) => (fact.account ?? account) === account);
  const boxes = new Map<string, Box>();
  for (const notification of sent) {
    const box = boxOf(own, notification, account);
    if (box) boxes.set(notification.title, box);
  }
  return boxes;
}
