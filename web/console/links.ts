import type { Address } from "viem";
import type { LogFilters } from "../../sdk/index.ts";

export const SECTIONS = {
  overview: "Overview",
  compose: "Compose",
  log: "Delivery log",
  subscribers: "Subscribers",
  access: "Access",
  settings: "Settings",
};

export type Section = keyof typeof SECTIONS;

export function linkTo(channel: Address, section: Section = "overview"): string {
  return `#/channel/${channel}/${section}`;
}

/** The log with some filters, and with one notification open. Both are in the address, so that it can be shared. */
export function logLink(channel: Address, filters: LogFilters = {}, id?: string): string {
  const query = new URLSearchParams(Object.entries(filters).filter(([, value]) => value));
  // The app's routes end at an ampersand.
  return [linkTo(channel, "log"), ...String(query).split("&"), id].filter(Boolean).join("/");
}

/** Reads what {@link logLink} put after `log`. The relayer checks the values. */
export function readLogLink(segments: string[]): { filters: LogFilters; id?: string } {
  const query = new URLSearchParams(segments.filter((segment) => segment.includes("=")).join("&"));
  const known = [...query].filter(([name]) => ["outcome", "source", "type", "account", "before"].includes(name));
  return { filters: Object.fromEntries(known), id: segments.find((segment) => !segment.includes("=")) };
}
