const SUBSCRIBE_TIMEOUT_MS = 30_000;

function decodeKey(base64url: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(base64url.replaceAll("-", "+").replaceAll("_", "/")), (byte) => byte.charCodeAt(0));
}

/** Asks for permission, installs the service worker, and subscribes this browser to the relayer's pushes. */
export async function subscribeToPush(vapidPublicKey: string): Promise<PushSubscription> {
  if (!("serviceWorker" in navigator && "PushManager" in window)) {
    throw new Error("Web Push is not available here. It needs HTTPS and, on iOS, this page on the Home Screen.");
  }
  if ((await Notification.requestPermission()) !== "granted") {
    throw new Error("Notifications are blocked. Allow them in this site's settings, then try again.");
  }

  await navigator.serviceWorker.register("sw.js");
  const { pushManager } = await navigator.serviceWorker.ready;
  const applicationServerKey = decodeKey(vapidPublicKey);

  // A browser holds one subscription per worker, tied to one key, and the devnet has a new key at each start.
  const existing = await pushManager.getSubscription();
  const existingKey = new Uint8Array(existing?.options.applicationServerKey ?? new ArrayBuffer(0));
  if (existingKey.join() !== applicationServerKey.join()) await existing?.unsubscribe();

  // Chromium never settles this promise when it cannot reach its push service.
  return new Promise((resolve, reject) => {
    const unreachable = new Error("The browser's push service did not answer. Check the connection and try again.");
    setTimeout(() => reject(unreachable), SUBSCRIBE_TIMEOUT_MS);
    pushManager.subscribe({ userVisibleOnly: true, applicationServerKey }).then(resolve, reject);
  });
}
