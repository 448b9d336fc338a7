import type {
  ChannelDetails,
  ChannelSetting,
  CrossChainRequest,
  InboxNotification,
  NotificationReport,
  RecipientReport,
} from "../sdk/index.ts";
import { details, oneLine } from "./output.ts";

// How the API's answers read on a terminal.

/** In UTC, which reads the same in a log on any machine. */
export function timeView(iso: string): string {
  return iso.replace("T", " ").replace(/(\.\d+)?Z$/, " UTC");
}

export function placeView({ chainId, address }: { chainId: number; address: string }): string {
  return chainId === 0 ? `${address} in the relayer's config` : `${address} on chain ${chainId}`;
}

function settingView(setting: ChannelSetting, index: number): string {
  const head = `${index + 1}. ${setting.description}: ${setting.enabled ? "on" : "off"}`;
  if (setting.kind === "boolean") return head;
  const chosen = setting.kind === "slider" ? `at least ${setting.value}` : `${setting.low} to ${setting.high}`;
  return `${head}, ${chosen} (of ${setting.min} to ${setting.max})`;
}

export function channelView(channel: ChannelDetails): string {
  return details({
    Name: channel.profileError ? `(unreadable: ${channel.profileError})` : channel.name,
    Address: channel.address,
    State: channel.state,
    Info: channel.info,
    URL: channel.url,
    Icon: channel.icon?.startsWith("data:") ? "(inline image)" : channel.icon,
    Verified: channel.verified,
    "Set in": channel.configured ? "the relayer's config" : undefined,
    "Home chain": channel.homeChainId || undefined,
    Expires: channel.expiresAt && timeView(channel.expiresAt),
    Subscribers: channel.subscribers,
    Settings: channel.settings.map(settingView),
    Delegates: channel.delegates.map(placeView),
    Aliases: channel.aliases.map(placeView),
  });
}

export function reportView(report: NotificationReport): string {
  const { accepted, gone, failed, deferred, filtered, pending, done } = report.pushes;
  const out = report.status === "accepted";
  const ruled = (deferred ? `${deferred} held for a digest, ` : "") + (filtered ? `${filtered} filtered, ` : "");
  const pushes = `${accepted} accepted, ${gone} gone, ${failed} failed, ${ruled}${pending} pending${done ? "" : " (still sending)"}`;
  const estimate = report.estimated ? " (an estimate, until they have been counted)" : "";
  return details({
    Notification: report.id,
    Title: report.title,
    Type: report.type,
    Status: report.status,
    Reason: report.reason,
    [report.status === "scheduled" ? "Due" : "Time"]: timeView(report.sentAt),
    Transaction: report.transactionHash,
    Recipients: out ? `${report.recipients}, of whom ${report.inboxes} got it in the inbox${estimate}` : undefined,
    Pushes: out ? pushes : undefined,
  });
}

export function recipientView({ account, verdict, message, inbox, deliveries }: RecipientReport): string {
  return details({
    Account: account,
    Verdict: verdict,
    Why: message.replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, timeView),
    "In the inbox": inbox ? "yes" : "no",
    Deliveries: deliveries.map(({ transport, status, at, reason }) =>
      [`${transport}: ${status}`, at && `at ${timeView(at)}`, reason && `(${reason})`].filter(Boolean).join(" "),
    ),
  });
}

export function notificationView(notification: InboxNotification): string {
  const { read, sentAt, channel, channelName, title, body, link } = notification;
  const heading = `${read ? " " : "*"} ${timeView(sentAt)}  ${oneLine(channelName)} (${channel})`;
  const lines = [oneLine(title), ...body.split("\n"), link].filter(Boolean);
  return [heading, ...lines.map((line) => `    ${line}`)].join("\n");
}

export async function requestView(request: CrossChainRequest): Promise<string> {
  const { formatEther } = await import("viem");
  const push = (amount: string): string => `${formatEther(BigInt(amount))} PUSH`;
  return details({
    Request: request.id,
    Kind: request.kind,
    Status: request.status,
    "Waiting for": request.waitingFor,
    Reason: request.reason,
    From: placeView({ chainId: request.chainId, address: request.requester }),
    Amount: push(request.amount),
    Time: timeView(request.sentAt),
    Transaction: request.transactionHash,
    "On the hub": request.hubTransactionHash,
    Refund: request.refund && `${push(request.refund.amount)}, ${request.refund.status}`,
  });
}
