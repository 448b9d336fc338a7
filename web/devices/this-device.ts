import { signal } from "@preact/signals";
import type { Client } from "../../sdk/index.ts";

const DEVICE_KEY = "belfry:device";

/** The id that the relayer last gave this browser. Push is on for an account whose devices include it. */
export const thisDevice = signal(localStorage.getItem(DEVICE_KEY));

export async function turnOnPush(client: Client): Promise<void> {
  const { id } = await client.enablePush({ serviceWorker: "sw.js" });
  localStorage.setItem(DEVICE_KEY, id);
  thisDevice.value = id;
}

/** Moves this browser to the relayer's current VAPID key. It never prompts, or brings back a device that was removed. */
export async function renewPush(client: Client): Promise<void> {
  if (!thisDevice.value || globalThis.Notification?.permission !== "granted") return;
  if ((await client.devices()).some(({ id }) => id === thisDevice.value)) await turnOnPush(client);
}
