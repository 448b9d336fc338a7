import type { Entry } from "./api.ts";
import type { Push } from "./devices.ts";
import type { Excuse } from "./excuses.ts";
import type { Ledger } from "./ledger.ts";
import { type Box, boxesOf, type Events } from "./model.ts";

export interface Violation {
  kind:
    | "lost-from-inbox"
    | "lost-from-device"
    | "wrong-inbox"
    | "wrong-push"
    | "orphan-in-inbox"
    | "wrong-tag"
    | "request-open"
    | "newcomer-differs"
    | "unsettled"
    | "crash";
  detail: string;
}

/** Compares an account's two boxes with the model's. */
export function* judgeBoxes(events: Events, account: string, entries: Entry[]): Generator<Violation> {
  const due = boxesOf(events, account);
  const standing = new Set(events.sent.map(({ title }) => title));
  const found = new Map<string, Box>();
  for (const { title, box } of entries) {
    const detail = `${title} is in the ${box} of ${account}`;
    if (!standing.has(title)) yield { kind: "orphan-in-inbox", detail };
    else if (found.has(title)) yield { kind: "wrong-inbox", detail: `${detail} twice` };
    else if (due.get(title) !== box) yield { kind: "wrong-inbox", detail };
    found.set(title, box);
  }
  for (const [title, box] of due) {
    if (found.get(title) !== box)
      yield { kind: "lost-from-inbox", detail: `${title} is not in the ${box} of ${account}` };
  }
}

/** Compares what a device got with the model's inbox. */
export function judgePushes(
  events: Events,
  account: string,
  pushes: Push[],
  excuse: (title: string) => Excuse | undefined,
) {
  const due = boxesOf(events, account);
  const got = new Set(pushes.map(({ title }) => title));
  const violations: Violation[] = [];
  const excused: Excuse[] = [];
  for (const [title, box] of due) {
    if (box !== "inbox" || got.has(title)) continue;
    violations.push({ kind: "lost-from-device", detail: `${title} was never pushed to ${account}` });
  }
  for (const title of got) {
    if (due.get(title) === "inbox") continue;
    const reason = excuse(title);
    if (reason) excused.push(reason);
    else violations.push({ kind: "wrong-push", detail: `${title} was pushed to ${account}` });
  }
  return { violations, excused, duplicates: pushes.length - got.size };
}

/** A notification has one tag, in every push and as its id in every inbox, and shares it with no other. */
export function* judgeTags(sightings: Push[]): Generator<Violation> {
  for (const [key, other] of [
    ["title", "tag"],
    ["tag", "title"],
  ] as const) {
    for (const [name, group] of Map.groupBy(sightings, (push) => push[key])) {
      const values = new Set(group.map((push) => push[other]));
      if (values.size > 1) yield { kind: "wrong-tag", detail: `${name} has the ${other}s ${[...values].join(", ")}` };
    }
  }
}

/** Core has run each request once, and every token of a failed request or a freed deposit is back on a spoke. */
export function* judgeRequests(ledgers: Ledger[], requester: string): Generator<Violation> {
  const executions = Map.groupBy(
    ledgers.flatMap((ledger) => ledger.executions),
    ({ id }) => id,
  );
  let owed = ledgers.reduce((sum, { released }) => sum + released, 0n);
  for (const { id, amount } of ledgers.flatMap(({ requests }) => requests)) {
    const runs = executions.get(id) ?? [];
    executions.delete(id);
    if (runs.length !== 1) yield { kind: "request-open", detail: `Core ran ${id} ${runs.length} times` };
    if (runs[0]?.failed) owed += amount;
  }
  for (const id of executions.keys()) yield { kind: "request-open", detail: `Core ran ${id}, which no spoke sent` };
  for (const { account, amount } of ledgers.flatMap(({ minted }) => minted)) if (account === requester) owed -= amount;
  if (owed !== 0n) yield { kind: "request-open", detail: `${requester} is still owed ${owed}` };
}
