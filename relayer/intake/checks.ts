import { getAddress } from "viem";
import type { Account } from "../../sdk/address.ts";
import { FormatError } from "../../sdk/format-error.ts";
import { findKey, isActive } from "../accounts/api-keys.ts";
import type { Db } from "../db/database.ts";
import { categoryFault } from "../notifications/authorise.ts";
import type { Draft } from "../notifications/draft.ts";
import type { Author } from "../notifications/tables.ts";
import { currentStanding, inactiveChannel, unknownChannel } from "../registry/directory.ts";
import { membershipOf } from "../registry/membership.ts";
import { stateAt } from "../registry/standing.ts";
import { Problem } from "../support/problem.ts";
import { DAY, now, toIsoTime } from "../support/time.ts";

// Every notification from off chain passes these checks, whether a request, a trigger or its `sendAt` sets it off.

const YEAR = 366 * DAY;

/** Why a notification cannot be sent, and what that depends on. */
export interface Fault {
  of: "author" | "channel" | "category" | "time";
  error: Problem | FormatError;
}

/** Checks one draft. `at` is the second that it is about, if that is not now. */
export type Check = (draft: Draft, at?: number) => Fault | undefined;

/** Loads what is known of a channel now, to check any number of drafts. Leave out an author who has just been checked. */
export async function loadCheck(db: Db, channel: Account, author?: Author): Promise<Check> {
  const standing = await currentStanding(db, channel);
  const outsider = author && !(await maySend(db, author, channel)) ? author : undefined;

  return ({ notification: { content }, sendAt }, at = now()) => {
    if (outsider) return { of: "author", error: standing ? notSender(outsider, channel) : unknownChannel(channel) };
    const late = timeFault({ sendAt, expiresAt: content.expiresAt }, at);
    if (late) return { of: "time", error: new FormatError(late) };
    if (!standing) return { of: "channel", error: unknownChannel(channel) };
    const state = stateAt(standing, now());
    if (state !== "active") return { of: "channel", error: inactiveChannel(channel, state) };
    const unknown = categoryFault(standing, content.category);
    return unknown ? { of: "category", error: new FormatError(unknown) } : undefined;
  };
}

/**
 * Whether no fact that is read later can mend a fault. A notification with any other fault can be stored whole: it is
 * then judged by the channel's history, as one from a chain is.
 */
export function isFinal({ of }: Fault): boolean {
  return of === "author" || of === "time";
}

export function notSender({ account }: Pick<Author, "account">, channel: Account): Problem {
  const message = `${getAddress(account)} is neither the channel ${getAddress(channel)} nor its delegate.`;
  return new Problem(403, "not-sender", message);
}

async function maySend(db: Db, author: Author, channel: Account): Promise<boolean> {
  if (!author.key_id) return (await membershipOf(db, author, channel)) !== undefined;
  const key = await findKey(db, { id: author.key_id });
  return key !== undefined && isActive(db, key);
}

export function timeFault(
  { sendAt, expiresAt }: { sendAt?: number; expiresAt?: number },
  at: number,
): string | undefined {
  if (sendAt !== undefined && sendAt > now() + YEAR) return `sendAt, ${toIsoTime(sendAt)}, is over a year away.`;
  if (expiresAt !== undefined && expiresAt <= Math.max(sendAt ?? 0, at)) {
    return `It would expire, at ${toIsoTime(expiresAt)}, before it is sent.`;
  }
  return undefined;
}
