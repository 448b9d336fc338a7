import { Command } from "commander";
import type { Hash } from "viem";
import { BelfryError, ignore } from "../../sdk/error.ts";
import { CHANNEL_FLAG, type ChannelFlags, connect, connectAsSender } from "../connect.ts";
import { EXIT } from "../failure.ts";
import { relayerUrlOf, withRelayerFlag } from "../network.ts";
import { details, print } from "../output.ts";
import { reportView, requestView } from "../views.ts";

const FAILED = ["refused", "withdrawn", "cancelled", "failed", "refunded"];
const FINISHED = ["accepted", "done"];

/** Lets a script tell from the exit code alone whether to carry on, give up or ask again. */
function exitWith(outcomes: { status: string }[]): void {
  if (outcomes.some(({ status }) => FAILED.includes(status))) process.exitCode = EXIT.failed;
  else if (!outcomes.every(({ status }) => FINISHED.includes(status))) process.exitCode = EXIT.tryLater;
}

async function showRelayer(flags: ChannelFlags): Promise<void> {
  const { send } = await import("../../sdk/http.ts");
  const url = await relayerUrlOf(flags);
  const { chains, dev } = await (await connect(flags)).config();
  const reason = await send(url, "GET", "/readyz", {}).then(
    () => undefined,
    (error: BelfryError) => (error.code === "not-ready" ? error.message : Promise.reject(error)),
  );
  const listed = chains.map(
    ({ chainId, name, core, sponsored }) =>
      `${chainId} ${name} (${core ? "hub" : "spoke"}${sponsored ? ", gasless" : ""})`,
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

/** Shows what anybody may know of a hash, and says whether there was anything. */
async function showPublic(id: Hash, flags: ChannelFlags): Promise<boolean> {
  const client = await connect(flags);
  const sent = await client.transaction(id);
  const { notifications } = sent;
  const request = await client.request(id).catch(ignore("request-unknown"));
  const requests = request ? [request] : sent.requests;
  if (requests.length + notifications.length === 0) return false;

  const views = [
    ...(await Promise.all(requests.map(requestView))),
    ...notifications.map(({ id, channel, status, reason }) =>
      details({ Notification: id, Channel: channel, Status: status, Reason: reason }),
    ),
  ];
  print(flags, { requests, notifications }, views.join("\n\n"));
  exitWith([...requests, ...notifications]);
  return true;
}

async function showReport(id: string, flags: ChannelFlags): Promise<boolean> {
  await using sender = await connectAsSender(flags);
  const report = await sender.client
    .report(sender.channel, id)
    .catch(ignore("notification-unknown", "channel-unknown"));
  if (!report) return false;
  print(flags, { requests: [], notifications: [report] }, reportView(report));
  exitWith([report]);
  return true;
}

async function status(id: string | undefined, flags: ChannelFlags): Promise<void> {
  if (id === undefined) return showRelayer(flags);
  const isHash = /^0x[0-9a-f]{64}$/i.test(id);
  if (await (isHash ? showPublic(id.toLowerCase() as Hash, flags) : showReport(id, flags))) return;
  const message = isHash
    ? `The relayer knows no notification or request by ${id}. It may not have read that block yet.`
    : `The channel has no notification ${id}. If it is another channel's, name that with --channel.`;
  throw new BelfryError(message, { code: "not-found" });
}

export function statusCommand(): Command {
  return withRelayerFlag(new Command("status"))
    .description("show whether the relayer is ready, or what became of something sent")
    .argument("[id]", "a transaction's hash, or the id of a cross-chain request or a notification")
    .option(...CHANNEL_FLAG)
    .action(status);
}
