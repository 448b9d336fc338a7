// What a user does with a bell. Each says whether it succeeded, and none rejects.
import { getAddress } from "viem";
import { parseAccount } from "../../sdk/address.ts";
import { BelfryError } from "../../sdk/error.ts";
import { beginPush, disablePush, pushObstacle } from "../../sdk/push.ts";
import type { Session } from "../../sdk/session.ts";
import type { ChannelSetting } from "../../sdk/settings.ts";
import * as subscriptions from "../../sdk/subscriptions.ts";
import type { Bell, Sessions } from "./bell.ts";

export function signIn(bell: Bell, signer = bell.wallet): Promise<boolean> {
  return bell.attempt("sign-in", () => bell.signIn(signer));
}

export function signOut(bell: Bell): Promise<boolean> {
  return bell.act(async ({ feed, signing }) => {
    // Ending the sign-in removes its device too, so a browser that fails to unsubscribe must not hold that up.
    if (feed.pushing) await disablePush(feed.session).catch(() => undefined);
    await signing.signOut();
    await bell.startWith(undefined);
  }, "sign-out");
}

/** Signs in if need be, subscribes, and goes on to turn on push. It does not wait for the browser's permission. */
export function subscribe(bell: Bell, signer = bell.wallet): Promise<boolean> {
  const { state, tasks } = bell;
  const change = (sessions: Sessions): Promise<unknown> => changeSubscription(bell, subscriptions.subscribe, sessions);
  return bell.attempt("subscription", async () => {
    const wantsPush = signer && bell.offersPush && pushObstacle() !== "unsupported";
    const finishPush = wantsPush ? beginPush(bell.pushOptions) : undefined;
    if (state.name === "signed-in") {
      await change({ session: state.feed.session, signing: state.signing });
      await state.feed.load();
    }
    const session = state.name === "signed-in" ? state.feed.session : await bell.signIn(signer, change);
    if (finishPush && tasks === bell.tasks) bell.attempt("push", () => finishPush(session).then(() => recheck(bell)));
  });
}

export function unsubscribe(bell: Bell): Promise<boolean> {
  // It has taken effect even if a signature for the chain is then declined.
  return bell.act(
    ({ feed, signing }) =>
      changeSubscription(bell, subscriptions.unsubscribe, { session: feed.session, signing }).finally(() =>
        feed.load(),
      ),
    "subscription",
  );
}

export function saveSettings(bell: Bell, settings: ChannelSetting[]): Promise<boolean> {
  return bell.act(({ feed }) => feed.saveSettings(settings), "settings");
}

/** Signs in if need be. */
export function turnOnPush(bell: Bell): Promise<boolean> {
  const { state, wallet } = bell;
  return bell.attempt("push", async () => {
    if (!bell.offersPush) throw new BelfryError("This site offers no push.", { code: "push-unsupported" });
    const finishPush = wallet && beginPush(bell.pushOptions);
    const session: Session = state.name === "signed-in" ? state.feed.session : await bell.signIn(wallet);
    await finishPush?.(session);
    await recheck(bell);
  });
}

export function turnOffPush(bell: Bell): Promise<boolean> {
  return bell.act(({ feed }) => disablePush(feed.session).then(() => recheck(bell)), "push");
}

/** With no `id`, all of the channel's. */
export function markRead(bell: Bell, id?: string): Promise<boolean> {
  return bell.act(({ feed }) => feed.markRead(id));
}

export function loadMore(bell: Bell): Promise<boolean> {
  return bell.act(({ feed }) => feed.loadMore(), "more");
}

function changeSubscription(
  { options }: Bell,
  change: typeof subscriptions.unsubscribe,
  { session, signing }: Sessions,
): Promise<unknown> {
  // With no signer, the SDK keeps the change off chain.
  return change(options.gasless ? signing : session, getAddress(parseAccount(options.channel ?? "")), {});
}

async function recheck({ state }: Bell): Promise<void> {
  if (state.name !== "signed-in") return;
  await Promise.all([state.feed.checkPush(), state.destinations.list && state.destinations.load()]);
}
