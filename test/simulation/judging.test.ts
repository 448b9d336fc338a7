import assert from "node:assert/strict";
import { test } from "node:test";
import { type Circumstances, excuseFor } from "./excuses.ts";
import type { Fact, Sent } from "./model.ts";
import { judgeBoxes, judgeTags } from "./verdict.ts";

const [channel, account] = ["channel", "reader"];
const sent: Sent = { at: 10, chain: 1, order: 50, title: "n", channel, to: [] };
const created: Fact = { at: 1, chain: 1, order: 1, channel, on: true };
const change = (on: boolean, at: number, order: number, chain = 2): Fact => ({
  at,
  chain,
  order,
  channel,
  account,
  on,
});
const joined = change(true, 2, 1);

function excuse(facts: Fact[], given: Partial<Circumstances> = {}) {
  const read = new Map([1, 2].map((chain) => [chain, 10]));
  const final = { facts: [created, ...facts], sent: [sent] };
  return excuseFor("n", account, { final, forks: [], round: 1, read, hindered: () => true, ...given });
}

test("a push after an unsubscribe is excused only if the relayer cannot have known", () => {
  assert.equal(excuse([joined, change(false, 10, 20)], { hindered: () => false }), "same-second");
  assert.equal(excuse([joined, change(false, 9, 20)]), "unread-chain");
  assert.equal(excuse([joined, change(false, 9, 20)], { hindered: () => false }), undefined);
  assert.equal(excuse([joined, change(false, 9, 5)]), undefined, "It had been read");
  assert.equal(excuse([joined, change(false, 9, 20, 1)]), undefined, "It is on the notification's own chain");
  assert.equal(excuse([joined, change(false, 9, 20, 0)]), undefined, "It went through the API");
  assert.equal(excuse([]), undefined, "The account never subscribed");
});

test("an orphaned subscription excuses a push only until the round of its reorg has ended", () => {
  const forks = [{ chain: 2, round: 1, from: 20, facts: [change(true, 9, 20)], sent: [] }];
  assert.equal(excuse([], { forks }), "orphaned-fork");
  assert.equal(excuse([], { forks, round: 2 }), undefined);
});

test("a missing, misplaced or repeated entry and a changed or shared tag are each a finding", () => {
  const kinds = (violations) => [...violations].map(({ kind }) => kind);
  const boxes = (facts: Fact[], ...found: string[]) => {
    const entries = found.map((box) => ({ title: "n", box }));
    return kinds(judgeBoxes({ facts: [created, ...facts], sent: [sent] }, account, entries));
  };
  assert.deepEqual(boxes([joined], "inbox"), []);
  assert.deepEqual(boxes([joined]), ["lost-from-inbox"]);
  assert.deepEqual(boxes([joined], "inbox", "inbox"), ["wrong-inbox"]);
  assert.deepEqual(boxes([], "inbox"), ["wrong-inbox"]);

  const push = { title: "n", tag: "a" };
  assert.deepEqual(kinds(judgeTags([push, push])), []);
  assert.deepEqual(kinds(judgeTags([push, { ...push, tag: "b" }])), ["wrong-tag"]);
  assert.deepEqual(kinds(judgeTags([push, { ...push, title: "m" }])), ["wrong-tag"]);
});
