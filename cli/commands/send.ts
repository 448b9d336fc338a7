import { Command, Option } from "commander";
import type { NewNotification } from "../../sdk/index.ts";
import { decimal, duration, moment, repeated, wholeNumber } from "../arguments.ts";
import { CHANNEL_FLAG, type ChannelFlags, connectAsSender } from "../connect.ts";
import { EXIT, InputError } from "../failure.ts";
import { withRelayerFlag } from "../network.ts";
import { counted, oneLine, print, progress } from "../output.ts";
import { reportView } from "../views.ts";

interface Flags extends ChannelFlags, Omit<NewNotification, "title" | "body" | "to" | "value"> {
  broadcast?: boolean;
  to?: string[];
  toFile?: string;
  file?: string;
  column?: string;
  maxRecipients?: number;
  dryRun?: boolean;
  value?: string;
}

async function readFile(path: string, { column, maxRecipients }: Flags): Promise<string[]> {
  const { DEFAULT_LIMITS } = await import("../../sdk/notification.ts");
  const { quote } = await import("../../sdk/format-error.ts");
  const { readRecipientList } = await import("../recipients/list.ts");
  const limit = maxRecipients ?? DEFAULT_LIMITS.recipients;
  const { recipients, duplicates, headings } = await readRecipientList(path, { column, limit });
  for (const { line, text } of headings) progress(`Line ${line} is taken for a heading: ${quote(oneLine(text))}`);
  const repeats = duplicates > 0 ? `, and ${counted(duplicates, "duplicate")}` : "";
  progress(`Read ${counted(recipients.length, "recipient")}${repeats}.`);
  return recipients;
}

/** Nothing for a broadcast, which only `--broadcast` gives: an empty variable or file must not reach everybody. */
async function recipientsOf(flags: Flags): Promise<string[] | undefined> {
  if (flags.column !== undefined && flags.toFile === undefined) throw new InputError("--column needs --to-file.");
  if (flags.broadcast) return undefined;
  const { parseAccount } = await import("../../sdk/address.ts");
  const named = (flags.to ?? []).flatMap((list) => list.split(",")).map(parseAccount);
  const listed = flags.toFile === undefined ? [] : await readFile(flags.toFile, flags);
  const recipients = [...new Set([...named, ...listed])];
  if (recipients.length === 0)
    throw new InputError("Say who gets it: --to, --to-file, or --broadcast for every subscriber.");
  return recipients;
}

async function send(
  title: string | undefined,
  body: string | undefined,
  flags: Flags,
  command: Command,
): Promise<void> {
  const { link, image, silent, urgency, ttl, topic, expiresAt, category, sendAt, idempotencyKey } = flags;
  const value = flags.value === undefined ? undefined : Number(flags.value);
  const options = { link, image, silent, urgency, ttl, topic, expiresAt, category, sendAt, value };
  if (flags.file !== undefined) {
    if (title !== undefined) throw new InputError("With --file, each row has its own title and body. Give none here.");
    return (await import("../batch/send.ts")).sendFile(flags.file, flags, options);
  }
  if (title === undefined) return command.error("error: missing required argument 'title'");

  const recipients = await recipientsOf(flags);
  const notification: NewNotification = {
    ...{ title, body, ...options, idempotencyKey },
    to: recipients?.length === 1 ? recipients[0] : recipients,
  };
  if (flags.dryRun) {
    progress("Nothing is sent. It would go to:");
    return print(flags, notification, recipients?.join("\n") ?? "every subscriber");
  }

  await using sender = await connectAsSender(flags);
  const report = await sender.client.send(sender.channel, notification);
  print(flags, report, reportView(report));
  if (report.status === "refused") process.exitCode = EXIT.failed;
}

export function sendCommand(): Command {
  return withRelayerFlag(new Command("send"))
    .description("send a notification, or a file of them, with no transaction")
    .argument("[title]", "the notification's title, required unless you give --file")
    .argument("[body]", "the text under the title")
    .option(...CHANNEL_FLAG)
    .option("--dry-run", "show the recipients, and send nothing")
    .addOption(
      new Option("--file <path>", "a CSV or JSON Lines file of one notification a row; - is standard input").conflicts([
        "broadcast",
        "to",
        "toFile",
        "column",
        "maxRecipients",
      ]),
    )
    .optionsGroup("Recipients:")
    .addOption(new Option("--broadcast", "every subscriber").conflicts(["to", "toFile"]))
    .option("--to <addresses>", "accounts, with commas between them; may be repeated", repeated)
    .option("--to-file <path>", "a CSV file or one account to a line; - is standard input")
    .option("--column <name|number>", "the file's column of addresses, if it has several")
    .option("--max-recipients <count>", "the relayer's limit, if it is not 10,000", wholeNumber(1))
    .option("--category <number>", "only subscribers who have this category on; the first is 1", wholeNumber(1))
    .option("--value <number>", "compared with each subscriber's slider or range", decimal)
    .optionsGroup("Content and delivery:")
    .option("--link <url>", "what a click opens")
    .option("--image <url>", "a picture to show")
    .option("--silent", "no sound or vibration")
    .addOption(
      new Option("--urgency <level>", "how urgently the push service should deliver it").choices([
        "very-low",
        "low",
        "normal",
        "high",
      ]),
    )
    .option("--ttl <duration>", "how long to keep trying to deliver it, such as 15m", duration)
    .option("--topic <text>", "replaces an older push with the same topic")
    .option("--send-at <time>", "send it later, such as 2030-01-31T09:00Z or +2h", moment)
    .option("--expires-at <time>", "when it leaves inboxes", moment)
    .option("--idempotency-key <text>", "running the command again with the same key notifies nobody twice")
    .action(send);
}

export function cancelCommand(): Command {
  return withRelayerFlag(new Command("cancel"))
    .description("cancel a scheduled notification")
    .argument("<id>", "the notification's id, which `belfry send` printed")
    .option(...CHANNEL_FLAG)
    .action(async (id: string, flags: ChannelFlags) => {
      await using sender = await connectAsSender(flags);
      await sender.client.cancel(sender.channel, id);
      print(flags, { id, status: "cancelled" }, `Cancelled ${id}.`);
    });
}
