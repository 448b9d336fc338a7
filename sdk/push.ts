import type { DeviceInfo, RelayerInfo } from "./api-types.ts";
import { moveDevices, readRecord, subscriptionFor, writeRecord } from "./device-record.ts";
import { BelfryError, ignore } from "./error.ts";
import type { Session } from "./session.ts";

export interface PushOptions {
  /** The URL of a script that holds `belfry/service-worker`, or its registration. `/sw.js` by default. */
  serviceWorker?: string | ServiceWorkerRegistration;
  /** How long the browser may take once permission is given. 30,000 by default. */
  timeoutMs?: number;
  /**
   * Keeps the pushes of the other wallets that use this browser, and has each push say which wallet it is for. Without
   * it, this wallet takes their place. By default as in the last call, and at first false.
   */
  shared?: boolean;
}

/** Only iOS and iPadOS have this property. There only a Home Screen app has Web Push, and it shares no storage with Safari. */
export function needsHomeScreen(): boolean {
  const { standalone } = (globalThis.navigator ?? {}) as { standalone?: boolean };
  return standalone === false && navigator.maxTouchPoints > 0;
}

/** What keeps this browser from push, if anything. It opens no prompt. */
export function pushObstacle(): "needs-home-screen" | "unsupported" | "denied" | undefined {
  if (globalThis.navigator?.serviceWorker && "PushManager" in globalThis && "Notification" in globalThis) {
    return Notification.permission === "denied" ? "denied" : undefined;
  }
  return needsHomeScreen() ? "needs-home-screen" : "unsupported";
}

const OBSTACLES = {
  "needs-home-screen": "To get notifications on this device, tap Share, then Add to Home Screen, and open it there.",
  unsupported: "Web Push is not available here. It needs a browser, a page on HTTPS and no private window.",
  denied: "Notifications are not allowed. Allow them in this site's settings, then try again.",
};

async function permission(): Promise<void> {
  let obstacle = pushObstacle();
  if (!obstacle && Notification.permission !== "granted" && (await Notification.requestPermission()) !== "granted") {
    obstacle = "denied";
  }
  if (obstacle) throw new BelfryError(OBSTACLES[obstacle], { code: `push-${obstacle}` });
}

/**
 * Asks for permission at once, since Safari and Firefox ask only while the user's click is being handled. It gives the
 * rest of turning on push, which waits for the answer. A wallet can be asked for a signature in between.
 */
export function beginPush(options: PushOptions): (session: Session) => Promise<{ id: string }> {
  const allowed = permission();
  // The rest may run much later, or never.
  allowed.catch(() => undefined);
  return (session) => allowed.then(() => registerBrowser(session, options));
}

export function enablePush(session: Session, options: PushOptions): Promise<{ id: string }> {
  return beginPush(options)(session);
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

/**
 * What a push with no link opens, for a site under a path. The relayer takes an http(s) URL of up to 250 characters, and
 * otherwise opens the origin. A worker in a bundler's folder of assets has a scope that is no page.
 */
function homeOf({ scope }: ServiceWorkerRegistration): string | undefined {
  return /^https?:/.test(scope) && scope.length <= 250 && location.href.startsWith(scope) ? scope : undefined;
}

async function registerBrowser(session: Session, options: PushOptions): Promise<{ id: string }> {
  const { serviceWorker = "/sw.js", timeoutMs = 30_000 } = options;
  const { vapidPublicKey } = await session.ask<RelayerInfo>("GET", "/v1/config");
  const registration = await inTime(
    timeoutMs,
    activeRegistration(serviceWorker).catch(
      failing("push-worker-failed", "The service worker did not start. Serve belfry/service-worker from this site."),
    ),
  );
  const record = await readRecord(registration);
  const previous = record?.relayer === session.url ? record : undefined;
  const { shared = previous?.shared !== undefined } = options;
  const register = async (): Promise<{ id: string; subscription: PushSubscriptionJSON }> => {
    const subscription = await inTime(
      timeoutMs,
      subscriptionFor(registration, vapidPublicKey).catch(
        failing("push-failed", "The browser could not subscribe. Check that its push service is turned on."),
      ),
    );
    if (previous && previous.subscription.endpoint !== subscription.endpoint) {
      await moveDevices(previous, subscription, vapidPublicKey).catch(ignore("device-unknown"));
    }
    const body = { ...subscription, vapidPublicKey, shared, home: homeOf(registration) };
    return { ...(await session.call<{ id: string }>("POST", "/v1/devices", { body })), subscription };
  };
  const { id, subscription } = await register().catch(async (error: unknown) => {
    // Somebody who learnt the endpoint has claimed it first. A new subscription has another.
    if (!(error instanceof BelfryError && error.code === "device-taken")) throw error;
    await (await registration.pushManager.getSubscription())?.unsubscribe();
    return register();
  });
  const devices = new Set([...(previous?.shared ?? (previous ? [previous.id] : [])), id]);
  await writeRecord(registration, {
    relayer: session.url,
    id,
    shared: shared ? [...devices] : undefined,
    subscription,
  });
  return { id };
}

/**
 * In a browser that serves several wallets, only the relayer knows which device is whose, so it takes a sign-in. With
 * `signingOut`, an account that has none is left as it is.
 */
export async function disablePush(session: Session, { signingOut = false } = {}): Promise<void> {
  for (const registration of (await globalThis.navigator?.serviceWorker?.getRegistrations()) ?? []) {
    const record = await readRecord(registration);
    if (record?.relayer !== session.url) continue;
    const isSignedIn = async (): Promise<boolean> =>
      Boolean(session.hasSigner ? await session.tokenOf(await session.wallet()) : session.token);
    if (record.shared) {
      if (signingOut && !(await isSignedIn())) continue;
      const shared = await forgetOwn(session, record.shared);
      await writeRecord(registration, { ...record, shared });
      if (shared.length > 0) continue;
    }
    // The record goes first, or the worker would repair the subscription.
    await writeRecord(registration, undefined);
    await (await registration.pushManager.getSubscription())?.unsubscribe();
    // No prompt just for this: the relayer drops the device anyway, when a push finds it gone.
    if (!record.shared && (await isSignedIn())) await forgetDevice(session, record.id);
  }
}

/** Removes those of these devices that are the signed-in account's, and gives the others. */
async function forgetOwn(session: Session, ids: string[]): Promise<string[]> {
  const { devices } = await session.call<{ devices: DeviceInfo[] }>("GET", "/v1/devices");
  const own = ids.filter((id) => devices.some((device) => device.id === id));
  for (const id of own) await forgetDevice(session, id);
  return ids.filter((id) => !own.includes(id));
}

async function forgetDevice(session: Session, id: string): Promise<void> {
  await session.call("DELETE", `/v1/devices/${id}`).catch(ignore("device-unknown"));
}
