import { signal } from "@preact/signals";
import type { JSX } from "preact";

const MINUTE_MS = 60_000;
const relative = new Intl.RelativeTimeFormat("en", { numeric: "auto", style: "short" });

const now = signal(Date.now());
setInterval(() => {
  now.value = Date.now();
}, MINUTE_MS / 2);

function inWords(date: Date): string {
  const minutes = Math.trunc((date.getTime() - now.value) / MINUTE_MS);
  const distance = Math.abs(minutes);
  if (distance < 1) return "just now";
  if (distance < 60) return relative.format(minutes, "minute");
  if (distance < 24 * 60) return relative.format(Math.trunc(minutes / 60), "hour");
  return date.toLocaleDateString(undefined, { dateStyle: "medium" });
}

/** The day of a time, as the heading of a list has it. */
export function dayInWords(date: Date): string {
  const today = new Date(now.value);
  const yesterday = new Date(today.getFullYear(), today.getMonth(), today.getDate() - 1);
  if (date.toDateString() === today.toDateString()) return "Today";
  if (date.toDateString() === yesterday.toDateString()) return "Yesterday";
  const year = date.getFullYear() === today.getFullYear() ? undefined : "numeric";
  return date.toLocaleDateString(undefined, { weekday: "long", day: "numeric", month: "long", year });
}

/** An ISO 8601 time, relative within a day. */
export function Time({ value }: { value: string }): JSX.Element {
  const date = new Date(value);
  return (
    <time dateTime={value} title={date.toLocaleString()}>
      {inWords(date)}
    </time>
  );
}
