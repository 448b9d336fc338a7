import { Command, Option } from "commander";
import { DEFAULT_CONFIG, duration, moment } from "../arguments.ts";
import { CHANNEL_FLAG, type ChannelFlags, connectAsSender } from "../connect.ts";
import { InputError } from "../failure.ts";
import { withRelayerFlag } from "../network.ts";
import { counted, oneLine, print, table } from "../output.ts";

interface Flags extends ChannelFlags {
  dryRun?: boolean;
  all?: boolean;
  since?: number;
}

function pastMoment(text: string): number {
  return /^\d+[smhd]$/.test(text) ? Math.floor(Date.now() / 1000) - duration(text) : moment(text);
}

async function retryOne(id: string, flags: Flags): Promise<void> {
  await using sender = await connectAsSender(flags);
  const failures = await sender.client.failures(sender.channel, id);
  if (failures.length === 0) return print(flags, { failures, devices: 0 }, "None of its pushes has failed.");
  const view = table(failures.map(({ count, service, reason }) => [count, service, oneLine(reason)]));
  if (flags.dryRun) return print(flags, { failures, devices: 0 }, view);
  const { devices } = await sender.client.retry(sender.channel, id);
  print(flags, { failures, devices }, `${view}\nSending again to ${counted(devices, "device")}.`);
}

async function retryAll(since: number, flags: Flags): Promise<void> {
  const { loadConfig } = await import("../../relayer/config/file.ts");
  const { parseConfig } = await import("../../relayer/config/config.ts");
  const { openDatabase } = await import("../../relayer/db/open.ts");
  const { startJobs } = await import("../../relayer/jobs/jobs.ts");
  const { retryAllFailed } = await import("../../relayer/reports/failures.ts");
  const { openPushQueue } = await import("../../relayer/delivery/queue.ts");
  const { createLogger } = await import("../../relayer/support/log.ts");

  const config = parseConfig(await loadConfig(flags.config ?? DEFAULT_CONFIG));
  await using parts = new AsyncDisposableStack();
  const database = parts.adopt(await openDatabase(config.database), (opened) => opened.close());
  const jobs = parts.adopt(await startJobs(database, createLogger("error"), config), (started) => started.stop());
  const { defaultTtl } = config.push;
  const total = await retryAllFailed(database.db, await openPushQueue(jobs), { since, defaultTtl });
  print(
    flags,
    total,
    `Queued ${counted(total.notifications, "notification")} for ${counted(total.devices, "device")}.`,
  );
}

export function retryCommand(): Command {
  return withRelayerFlag(new Command("retry"))
    .description("send a notification again to the devices that it failed for")
    .argument("[id]", "the notification's id")
    .option(...CHANNEL_FLAG)
    .option("--dry-run", "only show what failed, and why")
    .addOption(
      new Option("--all", "retry every channel's failed pushes; it needs the relayer's config and database").conflicts([
        "dryRun",
        "channel",
      ]),
    )
    .option("--since <time>", "with --all, how far back to go, such as 2h or 2030-01-31T09:00Z", pastMoment)
    .action((id: string | undefined, flags: Flags) => {
      if (id !== undefined && !flags.all && flags.since === undefined) return retryOne(id, flags);
      if (id === undefined && flags.all && flags.since !== undefined) return retryAll(flags.since, flags);
      throw new InputError("Give either a notification's id, or --all with --since.");
    });
}
