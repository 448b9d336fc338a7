import type { JSX } from "preact";
import { BelfryError } from "../../sdk/index.ts";
import { branding } from "../session/branding.ts";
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
    title: `Add ${branding.name} to your Home Screen first`,
    text: "On iPhone and iPad, only an installed app gets push. Tap Share, then Add to Home Screen. Open it from there, sign in with a pairing code, and turn on push.",
  },
  "push-unsupported": {
    title: "This browser cannot get push",
    text: "Private windows and the browsers inside wallet apps have none. Your inbox works without it. For push, pair your phone's own browser, or open this site in another.",
  },
};

/** What the user can do about a failure to turn on push, or about the `code` of one that is certain. */
export function Guidance({ error, code = "" }: { error?: unknown; code?: string }): JSX.Element {
  const guidance = GUIDANCE[error instanceof BelfryError ? error.code : code];
  if (!guidance) return <ErrorNotice error={error} />;
  return (
    <Notice tone="warning" title={guidance.title}>
      {guidance.text}
    </Notice>
  );
}
