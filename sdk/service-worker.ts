/// <reference lib="webworker" />

import { renewDevice } from "./device-record.ts";

// Shows Belfry's pushes in browsers that do not render Declarative Web Push themselves, and keeps them coming when the
// browser replaces its subscription.
declare const self: ServiceWorkerGlobalScope;

const FALLBACK_TITLE = "New notification";

function fieldsOf(value: unknown): Record<string, unknown> {
  return typeof value === "object" && value !== null ? (value as Record<string, unknown>) : {};
}

function text(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}

/** A channel chooses its links, so `javascript:`, `data:` and the schemes of other apps are dropped. */
function webLink(value: unknown): string | undefined {
  return typeof value === "string" && /^https?:\/\//i.test(value) && URL.canParse(value) ? value : undefined;
}

function readNotification(data: PushMessageData | null): Record<string, unknown> {
  try {
    return fieldsOf(fieldsOf(data?.json()).notification);
  } catch {
    return {};
  }
}

/** Shows something for every push, even one it cannot read: browsers revoke a subscription whose pushes show nothing. */
async function show(data: PushMessageData | null): Promise<void> {
  const notification = readNotification(data);
  const title = text(notification.title) ?? FALLBACK_TITLE;
  const plain = { body: text(notification.body), tag: text(notification.tag) };
  const rich = {
    ...plain,
    icon: webLink(notification.icon),
    image: webLink(notification.image),
    silent: notification.silent === true || null,
    data: { ...fieldsOf(notification.data), navigate: webLink(notification.navigate) },
  };
  await self.registration.showNotification(title, rich).catch(() => self.registration.showNotification(title, plain));
}

async function open(notification: Notification): Promise<void> {
  notification.close();
  const url = new URL(webLink(fieldsOf(notification.data).navigate) ?? self.registration.scope).href;
  const windows = await self.clients.matchAll({ type: "window", includeUncontrolled: true });
  await (windows.find((window) => window.url === url)?.focus() ?? self.clients.openWindow(url));
}

// The worker caches nothing, so a new version need not wait for open tabs to close.
self.addEventListener("install", (event) => event.waitUntil(self.skipWaiting()));
self.addEventListener("push", (event) => event.waitUntil(show(event.data)));
self.addEventListener("notificationclick", (event) => event.waitUntil(open(event.notification)));
self.addEventListener("pushsubscriptionchange", (event) => event.waitUntil(renewDevice(self.registration)));
