import { Command } from "commander";
import type { Address, Hash } from "viem";
import { BelfryError, ignore } from "../../sdk/error.ts";
import type {
  Client,
  CrossChainRequest,
  NotificationOutcome,
  NotificationReport,
  RecipientReport,
} from "../../sdk/index.ts";
import { addressOf } from "../arguments.ts";
import { CHANNEL_FLAG, type ChannelFlags, channelOf, connect, connectAsReader, noReader } from "../connect.ts";
import { EXIT, InputError } from "../failure.ts";
import { findRelayer } from "../find-relayer.ts";
import { withRelayerFlag } from "../network.ts";
import { details, print, progress } from "../output.ts";
import { recipientView, reportView, requestView } from "../views.ts";

interface Flags extends ChannelFlags {
  account?: string;
}

interface Result {
  requests: CrossChainRequest[];
  notifications: Found[];
}

const FINISHED = ["accepted", "done", "delivered"];
const UNDER_WAY = ["pending", "scheduled", "sent", "signed", "tokens-arrived", "waiting"];
/** Of a transaction's notifications, and of a notification's accounts. */
const [REPORTS_SHOWN, ACCOUNTS_SHOWN] = [20, 20];

/** Lets a script tell from the exit code alone whether to carry on, give up or ask again. */
function exitWith(statuses: string[]): void {
  const unfinished = statuses.filter((status) => !FINISHED.includes(status));
  if (unfinished.length === 0) return;
  process.exitCode = unfinished.every((status) => UNDER_WAY.includes(status)) ? EXIT.tryLater : EXIT.failed;
}

async function showRelayer(flags: ChannelFlags): Promise<void> {
  const { send } = await import("../../sdk/http.ts");
  const { url } = await findRelayer(flags);
  const { chains, dev } = await (await connect(flags)).config();
  const reason = await send(url, "GET", "/readyz", {}).then(
    () => undefined,
    (error: BelfryError) => (error.code === "not-ready" ? error.message : Promise.reject(error)),
  );
  const listed = chains.map(
    ({ chainId, name, core, comm, sponsored }) =>
      `${chainId} ${name} (${core ? "hub" : comm ? "spoke" : "no Comm"}${sponsored ? ", gasless" : ""})`,
  );
  print(
    flags,
    { url, ready: !reason, reason, dev, chains },
    details({
      Relayer: dev ? `${url} (dev mode)` : url,
      Status: reason ? "not ready" : "ready",
      Reason: reason,
      Chains: listed,
    }),
  );
  if (reason) process.exitCode = EXIT.tryLater;
}

/** One notification, with as much as the caller may see of it. */
type Found = (NotificationOutcome | NotificationReport) & { accounts?: RecipientReport[]; moreAccounts?: true };

const isForbidden = (error: unknown): boolean => error instanceof BelfryError && [401, 403].includes(error.status);

async function withAccounts(client: Client, report: NotificationReport, account: Address | undefined): Promise<Found> {
  const { channel, id, type, status } = report;
  if (account) return { ...report, accounts: [await client.recipient(channel, id, account)] };
  if (type === "broadcast" || status !== "accepted") return report;
  // A delegate sees the report, and not the accounts.
  const page = await client.recipients(channel, id, { limit: ACCOUNTS_SHOWN }).catch(ignore("not-owner"));
  return { ...report, accounts: page?.recipients, ...(page?.next && { moreAccounts: true }) };
}

/** Adds what the caller's key lets them see. Without `--account`, what anybody may know is an answer too. */
async function inDetail(outcomes: NotificationOutcome[], flags: Flags, account: Address | undefined): Promise<Found[]> {
  if (outcomes.length === 0) return [];
  await using reader = await connectAsReader(flags);
  if (!reader && account) throw noReader();
  const client = reader?.client;

  const found: Found[] = [];
  let refusal: unknown;
  for (const [index, outcome] of outcomes.entries()) {
    const { channel, id } = outcome;
    try {
      if (client && account) found.push({ ...outcome, accounts: [await client.recipient(channel, id, account)] });
      else if (!client || index >= REPORTS_SHOWN) found.push(outcome);
      else found.push(await withAccounts(client, await client.report(channel, id), undefined));
    } catch (error) {
      if (!isForbidden(error)) throw error;
      refusal = error;
      if (!account) found.push(outcome);
    }
  }
  if (found.length === 0) throw refusal;
  // A transaction may have one notification for each of many accounts.
  const own = found.filter(({ accounts }) => !account || accounts?.[0]?.verdict !== "not-named");
  return own.length > 0 ? own : found.slice(0, 1);
}

async function byHash(hash: Hash, flags: Flags, account: Address | undefined): Promise<Result> {
  const client = await connect(flags);
  const sent = await client.transaction(hash);
  const request = await client.request(hash).catch(ignore("request-unknown"));
  const requests = request ? [request] : sent.requests;
  if (requests.length + sent.notifications.length > 0) {
    return { requests, notifications: await inDetail(sent.notifications, flags, account) };
  }
  throw notFound(
    `The relayer knows no notification or request by ${hash}. It may not have read that block yet. ` +
      "If a trigger should have sent one, see `belfry trigger list`.",
  );
}

async function byId(id: string, flags: Flags, account: Address | undefined): Promise<Result> {
  await using reader = await connectAsReader(flags);
  if (!reader) throw noReader();
  const report = await reader.client
    .report(await channelOf(flags), id)
    .catch(ignore("notification-unknown", "channel-unknown"));
  if (report) return { requests: [], notifications: [await withAccounts(reader.client, report, account)] };
  throw notFound(`The channel has no notification ${id}. If it is another channel's, name that with --channel.`);
}

const notFound = (message: string): BelfryError => new BelfryError(message, { code: "not-found" });

function foundView(found: Found): string {
  const { id, channel, status, reason, accounts = [], moreAccounts } = found;
  const summary =
    "pushes" in found
      ? reportView(found)
      : details({ Notification: id, Channel: channel, Status: status, Reason: reason });
  const more = moreAccounts ? ["The notification has more recipients. Ask about one with --account."] : [];
  return [summary, ...accounts.map(recipientView), ...more].join("\n\n");
}

async function status(id: string | undefined, flags: Flags): Promise<void> {
  if (id === undefined) {
    if (flags.account !== undefined) throw new InputError("--account needs a transaction or a notification's id.");
    return showRelayer(flags);
  }
  const account = flags.account === undefined ? undefined : await addressOf(flags.account);
  const isHash = /^0x[0-9a-f]{64}$/i.test(id);
  if (!isHash && !/^[0-9a-f]{32}$/i.test(id)) {
    throw new InputError(
      "Give a transaction's hash or a request's id (0x and 64 hex digits), or a notification's id (32 hex digits).",
    );
  }
  const result = await (isHash
    ? byHash(id.toLowerCase() as Hash, flags, account)
    : byId(id.toLowerCase(), flags, account));
  const { requests, notifications } = result;
  if (account && notifications.length === 0) throw notFound(`${id} has cross-chain requests, and no notification.`);
  print(
    flags,
    result,
    [...(await Promise.all(requests.map(requestView))), ...notifications.map(foundView)].join("\n\n"),
  );

  const verdicts = notifications.flatMap(({ accounts = [] }) => accounts.map(({ verdict }) => verdict));
  exitWith(account ? verdicts : [...requests, ...notifications].map(({ status }) => status));
  if (!flags.json && !account && notifications.some((found) => found.status === "accepted" && !found.accounts)) {
    progress("\nTo see whether an account got it, add --account <address>, as the channel's owner or the operator.");
  }
}

export function statusCommand(): Command {
  return withRelayerFlag(new Command("status"))
    .description("show whether the relayer is ready, or what became of a transaction, request or notification")
    .argument("[id]", "a transaction's hash, or the id of a cross-chain request or a notification")
    .option("--account <address>", "say why this account got the notification, or did not")
    .option(...CHANNEL_FLAG)
    .action(status);
}
