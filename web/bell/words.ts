import type { BelfryError } from "../../sdk/error.ts";

/** Everything that the bell says. A name in braces stands for a value. */
const ENGLISH = {
  title: "Notifications",
  titleWithUnread: "Notifications, {count} unread",
  oneUnread: "1 unread notification",
  unread: "{count} unread notifications",
  thisChannel: "this channel",
  loading: "Loading…",
  failedTitle: "Notifications are unavailable",
  retry: "Try again",
  error: "{message}",

  noWalletTitle: "No wallet found",
  noWalletText: "Install a browser wallet, or open this page in your wallet's app.",
  disconnectedTitle: "Connect your wallet",
  disconnectedText: "Then you can hear from {channel}.",
  welcomeTitle: "Hear from {channel}",
  welcomeText: "It takes one signature, and costs nothing.",
  confirmInWallet: "Confirm in your wallet…",
  start: "Turn on notifications",
  startWith: "Continue with {wallet}",
  alreadySubscribed: "Already subscribed?",
  signIn: "Sign in",
  signInWith: "Sign in with {wallet}",
  signOut: "Sign out",
  signedInAs: "Signed in as {account}",

  emptyTitle: "Nothing yet",
  emptyText: "Notifications from {channel} will appear here.",
  unsubscribedTitle: "You are not subscribed",
  unsubscribedText: "Subscribe to hear from {channel}. It takes no gas.",
  inactiveTitle: "This channel is not active",
  inactiveText: "It sends no notifications at present.",
  subscribe: "Subscribe",
  unsubscribe: "Unsubscribe",
  confirming: "Confirming…",
  turnOnPush: "Turn on push",
  turnOffPush: "Turn off push",
  waiting: "Waiting…",
  allowInBrowser: "Choose Allow when your browser asks. If it does not, look in the address bar.",

  markAllRead: "Mark all read",
  markRead: "Mark as read",
  markReadOf: "Mark as read: {title}",
  urgent: "Urgent",
  loadMore: "Load more",
  justNow: "Just now",
  minutesAgo: "{count} min ago",
  hoursAgo: "{count} h ago",
  /** `date` is in the browser's format. A function also gets `sentAt`, in ISO 8601. */
  date: "{date}",

  settings: "Settings",
  back: "Back",
  categories: "What you get",
  category: "Category {number}",
  atLeast: "At least",
  from: "From",
  to: "To",

  destinations: "Where you get it",
  destinationsText: "These serve all your subscriptions. Channels never see them.",
  noDestinations: "Only here, so far.",
  thisBrowser: "This browser",
  browser: "Browser",
  email: "E-mail",
  telegram: "Telegram",
  discord: "Discord",
  ntfy: "ntfy",
  webhook: "Webhook",
  add: "Add {transport}",
  remove: "Remove",
  removeOf: "Remove {destination}",
  confirmRemove: "Confirm",
  unverified: "Not verified",
  undelivered: "The last message did not arrive: {problem}",
  emailAddress: "E-mail address",
  webhookUrl: "Webhook URL",
  sendCode: "Send a code",
  codeSent: "A code of six digits is on its way to this address.",
  telegramText: "Open the link, and press Start in Telegram.",
  ntfyText: "Subscribe to this topic in the ntfy app, where a code is waiting. Whoever knows the topic can read it.",
  open: "Open {transport}",
  secret: "Copy the signing secret. It is not shown again.",
  enterCode: "Enter code",
  code: "Code",
  verify: "Verify",
  cancel: "Cancel",
} as const;

export type WordName = keyof typeof ENGLISH;

type Values = Record<string, string | number>;

/** A text with names in braces, or a function of their values, for plurals. */
type Phrase = string | ((values: Values) => string);

/** Replacements for the bell's words. What is left out stays in English. */
export type BellWords = { [Name in WordName]?: Phrase } & {
  /** By an error's code, such as `wallet-declined`. `error` serves for the others. */
  errors?: Record<string, Phrase>;
};

function fill(phrase: Phrase, values: Values): string {
  if (typeof phrase === "function") return phrase(values);
  return String(phrase).replace(/\{(\w+)\}/g, (whole, name) => String(values[name] ?? whole));
}

export type Say = (name: WordName, values?: Values) => string;

export function sayWith(words: BellWords | undefined): Say {
  return (name, values = {}) => {
    const own = name === "error" ? words?.errors?.[values.code ?? ""] : undefined;
    return fill(own ?? words?.[name] ?? ENGLISH[name], values);
  };
}

export const sayError = (say: Say, { code, message }: BelfryError): string => say("error", { code, message });
