import type { JSX } from "preact";
import type { LogEntry, RecipientReport } from "../../../sdk/index.ts";
import { Badge, type Tone } from "../../ui/badge.tsx";
import { counted } from "../../ui/format.ts";
import { figure, moment } from "../parts/format.ts";

export interface Outcome {
  tone: Tone;
  label: string;
  why?: string;
}

/** With the reason in a few words, for an alert that got no push. */
const VERDICTS: Record<RecipientReport["verdict"], Outcome> = {
  delivered: { tone: "success", label: "Delivered" },
  waiting: { tone: "info", label: "Waiting" },
  deferred: { tone: "info", label: "Held for a digest" },
  "not-sent": { tone: "neutral", label: "Not sent" },
  "not-named": { tone: "neutral", label: "Not a recipient" },
  "not-subscribed": { tone: "warning", label: "Not subscribed", why: "The account was not subscribed" },
  filtered: { tone: "warning", label: "Muted", why: "Muted by the account's settings" },
  "no-device": { tone: "warning", label: "No device", why: "The account had no device" },
  refused: { tone: "danger", label: "Failed" },
  expired: { tone: "danger", label: "Expired", why: "It expired before it could be pushed" },
  superseded: { tone: "neutral", label: "Replaced", why: "Replaced by a newer notification" },
  unknown: { tone: "neutral", label: "Not recorded" },
};

const pushes = (count: number): string => (count === 1 ? "1 push" : `${figure(count)} pushes`);

/** What became of a notification for one account, with the relayer's times in the reader's zone. */
export function verdictOf({ verdict, message }: RecipientReport): Outcome {
  return { ...VERDICTS[verdict], why: message.replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, moment) };
}

function whyNoPush({ recipient, type, inboxes, pushes: { gone, filtered } }: LogEntry): string {
  if (gone > 0) return `${counted(gone, "device")} had been removed`;
  const known = recipient && VERDICTS[recipient.verdict].why;
  if (known) return known;
  if (filtered) return "Muted by the recipients' settings";
  if (inboxes > 0) return "No device was pushed to";
  return type === "broadcast" ? "No subscribers, or all had muted it" : "Not subscribed, or muted";
}

/** What became of a notification as a whole. Only one that a device took is green. */
export function outcomeOf(entry: LogEntry): Outcome {
  const { outcome, status, reason, type, recipients, inboxes, recipient } = entry;
  const { accepted, failed, pending } = entry.pushes;
  switch (outcome) {
    case "delivered": {
      const missed =
        type === "subset" && inboxes < recipients ? `, ${counted(recipients - inboxes, "account")} left out` : "";
      return { tone: "success", label: "Delivered", why: pushes(accepted) + missed };
    }
    case "failed":
      return accepted > 0
        ? {
            tone: "warning",
            label: "Partly delivered",
            why: `${figure(failed)} of ${pushes(accepted + failed)} failed`,
          }
        : { tone: "danger", label: "Failed", why: recipient?.deliveries[0]?.reason ?? `${pushes(failed)} failed` };
    case "undelivered":
      return { tone: "warning", label: inboxes > 0 ? "Inbox only" : "Reached nobody", why: whyNoPush(entry) };
    case "deferred":
      return VERDICTS.deferred;
    case "sending":
      return status === "pending"
        ? { tone: "info", label: "Waiting for IPFS", why: reason }
        : { tone: "info", label: "Sending", why: `${figure(accepted)} delivered, ${figure(pending)} waiting` };
    case "scheduled":
      return { tone: "accent", label: "Scheduled" };
    case "not-sent":
      if (status === "refused") return { tone: "danger", label: "Refused", why: reason };
      return { tone: "neutral", label: status === "withdrawn" ? "Withdrawn" : "Cancelled", why: reason };
  }
}

export function OutcomeLine({ tone, label, why }: Outcome): JSX.Element {
  return (
    <div class="outcome">
      <Badge tone={tone}>{label}</Badge>
      {why && <span class="small muted">{why}</span>}
    </div>
  );
}
