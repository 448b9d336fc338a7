import type { BelfryError } from "../../sdk/error.ts";

export type Task = "sign-in" | "sign-out" | "subscription" | "settings" | "push" | "more" | "destinations";

/** What is under way for one account. */
export interface Tasks {
  busy: Set<Task>;
  /** Why the user's last action failed. */
  problem?: { task: Task | undefined; error: BelfryError };
}

/** Each change of a setting is saved, also while another is. No other task is run twice at a time. */
export const mayOverlap = (task: Task | undefined): task is "settings" | undefined => !task || task === "settings";

export const noTasks = (): Tasks => ({ busy: new Set() });
