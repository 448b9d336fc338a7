import type { NewNotification } from "../../sdk/api-types.ts";
import { accountOf, warningFor } from "../delivery/devices.ts";

export const TITLE = "Your loan is at risk";

export function alertFor(device: number): NewNotification {
  return { to: accountOf(device), title: TITLE, body: warningFor(device), urgency: "high" };
}

/** The devices from 0 to `count`, in parts of at most `size`. */
export function inParts(count: number, size: number): number[][] {
  return Array.from({ length: Math.ceil(count / size) }, (_, part) =>
    Array.from({ length: Math.min(size, count - part * size) }, (_, index) => part * size + index),
  );
}
