import type { ChannelSetting, NewNotification } from "../../../sdk/index.ts";
import type { Urgency } from "../../../sdk/notification.ts";
import type { RecipientList } from "../../../sdk/recipients/list.ts";
import { hasUserPart, readWebUrl } from "../../../sdk/text.ts";
import { readRecipients } from "./recipients.ts";

export const URGENCIES: Record<Urgency, string> = {
  "very-low": "Very low",
  low: "Low",
  normal: "Normal",
  high: "High",
};

/** A file that was chosen, with what was read from it or why that failed. */
export type RecipientFile = { source: File; list?: RecipientList; error?: unknown };

/** A notification as it is typed. */
export interface Draft {
  title: string;
  body: string;
  audience: "accounts" | "everyone";
  to: string;
  /** Its accounts come on top of those in `to`. */
  file?: RecipientFile;
  link: string;
  image: string;
  urgency: Urgency;
  /** Zero for none. */
  category: number;
  value: string;
  /** In the browser's time zone. */
  sendAt: string;
}

export const EMPTY_DRAFT: Draft = {
  title: "",
  body: "",
  audience: "accounts",
  to: "",
  link: "",
  image: "",
  urgency: "normal",
  category: 0,
  value: "",
  sendAt: "",
};

const MOST_NAMED = 5;

export function takesValue({ category }: Draft, settings: ChannelSetting[]): boolean {
  return (settings[category - 1]?.kind ?? "boolean") !== "boolean";
}

export function accountsOf({ to, file }: Pick<Draft, "to" | "file">): string[] {
  return [...new Set([...readRecipients(to).accounts, ...(file?.list?.recipients ?? [])])];
}

function audienceProblem({ audience, to, file }: Draft): string | undefined {
  if (audience === "everyone") return undefined;
  const { accounts, problems } = readRecipients(to);
  if (problems.length === 0)
    return accounts.length === 0 && !file ? "Enter at least one address, or choose a file." : undefined;
  const more = problems.length > MOST_NAMED ? [`And ${problems.length - MOST_NAMED} more.`] : [];
  return [...problems.slice(0, MOST_NAMED), ...more].join("\n");
}

export function problemsOf(draft: Draft): Partial<Record<keyof Draft, string>> {
  const urlProblem = (text: string): string | undefined => {
    if (hasUserPart(text.trim())) return "Leave out the part before the @, which can disguise the site.";
    return text && !readWebUrl(text) ? "Enter a full URL that starts with https:// or http://." : undefined;
  };
  return {
    to: audienceProblem(draft),
    file:
      draft.audience === "accounts" && draft.file?.error ? "Choose a corrected file, or remove this one." : undefined,
    link: urlProblem(draft.link),
    image: urlProblem(draft.image),
    sendAt: Date.parse(draft.sendAt) <= Date.now() ? "That time has passed. Clear it to send now." : undefined,
  };
}

export function notificationOf(draft: Draft, settings: ChannelSetting[]): NewNotification {
  const { title, urgency, value, sendAt } = draft;
  return {
    title,
    urgency,
    body: draft.body || undefined,
    to: draft.audience === "everyone" ? undefined : accountsOf(draft),
    link: draft.link || undefined,
    image: draft.image || undefined,
    category: draft.category || undefined,
    value: value && takesValue(draft, settings) ? Number(value) : undefined,
    sendAt: sendAt ? new Date(sendAt).toISOString() : undefined,
  };
}
