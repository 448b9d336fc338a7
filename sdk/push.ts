import type { RelayerInfo } from "./api-types.ts";
import { readRecord, subscriptionFor, writeRecord } from "./device-record.ts";
import { BelfryError, ignore } from "./error.ts";
import type { Session } from "./session.ts";

export interface PushOptions {
  /** The URL of a script that holds `belfry/service-worker`, or its registration. `/sw.js` by default. */
  serviceWorker?: string | ServiceWorkerRegistration;
  /** How long the browser may take once permission is given. 30,000 by default. */
  timeoutMs?: number;
}

function assertSupported(): void {
  if (globalThis.navigator?.serviceWorker && "PushManager" in globalThis && "Notification" in globalThis) return;
  // Only iOS and iPadOS have this property, and there only a Home Screen app has Web Push.
  if (
    (globalThis.navigator as { standalone?: boolean } | undefined)?.standalone === false &&
    navigator.maxTouchPoints > 0
  ) {
    throw new BelfryError(
      "To get notifications on this device, tap Share, then Add to Home Screen, and open it there.",
      {
        code: "push-needs-home-screen",
      },
    );
  }
  throw new BelfryError("Web Push is not available here. It needs a browser, a page on HTTPS and no private window.", {
    code: "push-unsupported",
  });
}

/** `navigator.serviceWorker.ready` would wait for ever on a page outside the worker's scope. */
async function activeRegistration(source: string | ServiceWorkerRegistration): Promise<ServiceWorkerRegistration> {
  const registration = typeof source === "string" ? await navigator.serviceWorker.register(source) : source;
  const worker = registration.active ?? registration.waiting ?? registration.installing;
  while (worker?.state !== "activated") {
    if (!worker || worker.state === "redundant") throw new Error("The service worker did not install.");
    await new Promise((resolve) => worker.addEventListener("statechange", resolve, { once: true }));
  }
  return registration;
}

/** Chromium never settles a subscription while it cannot reach its push service. */
function inTime<Result>(timeoutMs: number, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const message = `The browser's push service did not answer in ${timeoutMs} ms. Check the connection and try again.`;
    const timer = setTimeout(() => reject(new BelfryError(message, { code: "push-timeout" })), timeoutMs);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

function failing(code: string, advice: string): (cause: Error) => never {
  return (cause) => {
    throw new BelfryError(`${advice} The browser said: ${cause.message}`, { code, cause });
  };
}

export async function enablePush(session: Session, options: PushOptions): Promise<{ id: string }> {
  const { serviceWorker = "/sw.js", timeoutMs = 30_000 } = options;
  assertSupported();
  // Nothing is awaited before this: Safari and Firefox ask only while the user's click is being handled.
  if (Notification.permission !== "granted" && (await Notification.requestPermission()) !== "granted") {
    throw new BelfryError("Notifications are not allowed. Allow them in this site's settings, then try again.", {
      code: "push-denied",
    });
  }

  const { vapidPublicKey } = await session.ask<RelayerInfo>("GET", "/v1/config");
  const registration = await inTime(
    timeoutMs,
    activeRegistration(serviceWorker).catch(
      failing("push-worker-failed", "The service worker did not start. Serve belfry/service-worker from this site."),
    ),
  );
  const register = async (): Promise<{ id: string; subscription: PushSubscriptionJSON }> => {
    const subscription = await inTime(
      timeoutMs,
      subscriptionFor(registration, vapidPublicKey).catch(
        failing("push-failed", "The browser could not subscribe. Check that its push service is turned on."),
      ),
    );
    const body = { ...subscription, vapidPublicKey };
    return { ...(await session.call<{ id: string }>("POST", "/v1/devices", { body })), subscription };
  };
  const { id, subscription } = await register().catch(async (error: unknown) => {
    // Somebody who learnt the endpoint has claimed it first. A new subscription has another.
    if (!(error instanceof BelfryError && error.code === "device-taken")) throw error;
    await (await registration.pushManager.getSubscription())?.unsubscribe();
    return register();
  });
  const previous = await readRecord(registration);
  await writeRecord(registration, { relayer: session.url, id, subscription });
  if (previous?.relayer === session.url && previous.id !== id) await forgetDevice(session, previous.id);
  return { id };
}

export async function disablePush(session: Session): Promise<void> {
  for (const registration of (await globalThis.navigator?.serviceWorker?.getRegistrations()) ?? []) {
    const record = await readRecord(registration);
    if (record?.relayer !== session.url) continue;
    // The record goes first, or the worker would repair the subscription.
    await writeRecord(registration, undefined);
    await (await registration.pushManager.getSubscription())?.unsubscribe();
    // No prompt just for this: the relayer drops the device anyway, when a push finds it gone.
    const signedIn = session.hasSigner ? await session.tokenOf(await session.wallet()) : session.token;
    if (signedIn) await forgetDevice(session, record.id);
  }
}

async function forgetDevice(session: Session, id: string): Promise<void> {
  await session.call("DELETE", `/v1/devices/${id}`).catch(ignore("device-unknown"));
}
