import type { Address } from "viem";
import type { InboxNotification } from "../../sdk/api-types.ts";
import type { BelfryError } from "../../sdk/error.ts";
import type { Bell } from "./bell.ts";

/** The bell's events, which bubble. */
export interface BellEvents {
  /** An account's inbox is shown, or with null, no longer. */
  "belfry-account": CustomEvent<{ account: Address | null }>;
  /** The count stops at 100. */
  "belfry-unread": CustomEvent<{ unread: number }>;
  "belfry-subscription": CustomEvent<{ subscribed: boolean; push: boolean }>;
  /** One has arrived while the page is open. */
  "belfry-notification": CustomEvent<{ notification: InboxNotification }>;
  /** A notification's link was clicked. Cancel the event to follow the link yourself. */
  "belfry-link": CustomEvent<{ notification: InboxNotification }>;
  "belfry-error": CustomEvent<{ error: BelfryError }>;
}

/** False if a listener has cancelled it. */
export function emit<Type extends keyof BellEvents>(
  target: EventTarget,
  type: Type,
  detail: BellEvents[Type]["detail"],
): boolean {
  const cancelable = type === "belfry-link";
  return target.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true, cancelable }));
}

interface Facts {
  account: Address | null;
  unread: number;
  subscribed: boolean;
  push: boolean;
  error?: BelfryError;
}

const NOBODY: Facts = { account: null, unread: 0, subscribed: false, push: false };

function factsOf({ state, tasks }: Bell): Facts {
  const error = state.name === "failed" ? state.error : tasks.problem?.error;
  if (state.name !== "signed-in") return { ...NOBODY, error };
  const { unread, subscribed, pushing } = state.feed;
  return { account: state.account, unread, subscribed, push: pushing, error };
}

/** Gives a function that fires an event for each thing that has changed since it was last called. */
export function announcer(target: EventTarget): (bell: Bell, arrived?: InboxNotification) => void {
  const told = { ...NOBODY };
  return (bell, arrived) => {
    // A listener may change the signer, so each fact is read when its turn comes.
    const changed = (...names: (keyof Facts)[]): boolean => {
      const facts = factsOf(bell);
      const news = names.filter((name) => facts[name] !== told[name]);
      for (const name of news) Object.assign(told, { [name]: facts[name] });
      return news.length > 0;
    };
    if (changed("account")) emit(target, "belfry-account", { account: told.account });
    if (changed("subscribed", "push")) {
      emit(target, "belfry-subscription", { subscribed: told.subscribed, push: told.push });
    }
    if (arrived) emit(target, "belfry-notification", { notification: arrived });
    if (changed("unread")) emit(target, "belfry-unread", { unread: told.unread });
    if (changed("error") && told.error) emit(target, "belfry-error", { error: told.error });
  };
}
