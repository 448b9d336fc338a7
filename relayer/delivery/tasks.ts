import type { Account } from "../../sdk/address.ts";
import type { AccountRange } from "../registry/subscriptions.ts";

// These are stored in the job queue, so a later version must still read them.

/** One step in pushing the notification `id`. */
export type PushTask = PlanTask | FirstTry | RetryTask;

/** Cuts the audience after an account into pages. */
export interface PlanTask {
  id: string;
  kind: "plan";
  after: string;
  page: number;
}

/** Pushes to whoever is still owed it: in a range of its audience, among the few that it names, or among these. */
export type FirstTry = { id: string } & (
  | { kind: "page"; range: AccountRange; page: number }
  | { kind: "direct" }
  | { kind: "accounts"; accounts: Account[] }
);

export interface RetryTask {
  id: string;
  kind: "retry";
  devices: string[];
  /** Their push service, if they share one. */
  origin?: string;
  /** How often it has failed for these devices while their service was up. */
  attempt: number;
  delaySeconds: number;
  /** What to report if the TTL ends first. */
  reason?: string;
  /** The end of a new TTL, for a push that is sent again on request. */
  until?: number;
  /** The page of a broadcast that they came from, whose priority they keep. */
  page?: number;
}

/** Tasks of one kind and one channel, which are carried out together. */
export interface TaskSet {
  tasks: PushTask[];
  /** When their notifications were stored, in milliseconds. */
  storedAt?: number;
  /** Set if the other chains are first to be given a moment: the chain that they came from, or 0. */
  settleBeside?: number;
}

/** A job of format 1 is a single task. */
export type PushJob = TaskSet | PushTask;

export function taskSetOf(job: PushJob): TaskSet {
  return "tasks" in job ? job : { tasks: [job] };
}
