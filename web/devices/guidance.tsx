import type { JSX } from "preact";
import { BelfryError } from "../../sdk/index.ts";
import { ErrorNotice, Notice } from "../ui/notice.tsx";

const GUIDANCE: Record<string, { title: string; text: string }> = {
  "push-denied": {
    title: "Notifications are not allowed",
    text: "Select the icon to the left of the address and allow notifications for this site, then try again. For an installed app, look in your device's notification settings.",
  },
  "push-timeout": {
    title: "The browser's push service did not answer",
    text: "A firewall, a VPN or a privacy setting may be blocking it. Check those and try again, or use another browser. Your inbox works without push.",
  },
  "push-needs-home-screen": {
    title: "Add Belfry to your Home Screen first",
    text: "On iPhone and iPad, only an installed app gets push. Tap Share, then Add to Home Screen. Open Belfry from there, and turn on push.",
  },
};

/** What the user can do about a failure to turn on push. */
export function Guidance({ error }: { error: unknown }): JSX.Element {
  const guidance = error instanceof BelfryError ? GUIDANCE[error.code] : undefined;
  if (!guidance) return <ErrorNotice error={error} />;
  return (
    <Notice tone="warning" title={guidance.title}>
      {guidance.text}
    </Notice>
  );
}
