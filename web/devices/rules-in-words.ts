import type { DestinationRules } from "../../sdk/index.ts";
import { counted } from "../ui/format.ts";

export const URGENCIES = {
  "very-low": "Any urgency",
  low: "Low urgency and above",
  normal: "Normal urgency and above",
  high: "Only urgent alerts",
};

export function describeRules({ channels, minUrgency, quietHours, digest }: DestinationRules): string[] {
  const parts = [
    channels && (channels.length === 0 ? "No channels" : `Only ${counted(channels.length, "channel")}`),
    minUrgency && minUrgency !== "very-low" && URGENCIES[minUrgency],
    quietHours && `Quiet from ${quietHours.from} to ${quietHours.to}`,
    digest && (digest.every === "hour" ? "Hourly digest" : `Daily digest at ${digest.at}`),
  ].filter((part) => typeof part === "string");
  return parts.length > 0 ? parts : ["All notifications"];
}
