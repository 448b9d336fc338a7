import { randomUUID } from "node:crypto";
import { quote } from "../../sdk/format-error.ts";
import { type BatchEntry, BatchError, type NewNotification } from "../../sdk/index.ts";
import { type ChannelFlags, connectAsSender } from "../connect.ts";
import { EXIT, InputError, UnfinishedError } from "../failure.ts";
import { counted, oneLine, print, progress, table } from "../output.ts";
import { type FileRow, readNotificationFile } from "./file.ts";

/** A row that was refused before it reached the relayer has no id. */
type Outcome = { line: number } & Omit<BatchEntry, "id"> & { id?: string };

/** In the file's order. `entries` answer for the first of the rows that could be read. */
function outcomesOf(rows: FileRow[], entries: BatchEntry[]): Outcome[] {
  let next = 0;
  return rows.flatMap((row): Outcome[] => {
    if ("reason" in row) return [{ ...row, status: "refused" }];
    const entry = entries[next++];
    return entry ? [{ line: row.line, ...entry, id: entry.id || undefined }] : [];
  });
}

function tellRefusals({ json }: ChannelFlags, outcomes: Outcome[]): void {
  for (const { line, status, reason = "" } of outcomes) {
    if (status !== "refused") continue;
    process.exitCode = EXIT.failed;
    if (!json) progress(`line ${line}: ${oneLine(reason)}`);
  }
}

function summaryOf(outcomes: Outcome[]): string {
  const byStatus = [...Map.groupBy(outcomes, ({ status }) => status)].sort(([a], [b]) => a.localeCompare(b));
  return byStatus.map(([status, { length }]) => `${length.toLocaleString("en")} ${status}`).join(", ");
}

/** Sends each row of a file as a notification. `defaults` fill the fields that a row leaves out. */
export async function sendFile(
  path: string,
  flags: ChannelFlags & { dryRun?: boolean; idempotencyKey?: string },
  defaults: Partial<NewNotification>,
): Promise<void> {
  const { idempotencyKey = randomUUID() } = flags;
  // An unset variable would otherwise be the same key in every run, and silence the second.
  if (idempotencyKey === "") throw new InputError("--idempotency-key is empty. Give some text, or leave it out.");
  const { rows, titles } = await readNotificationFile(path, { defaults, key: idempotencyKey });
  for (const { line, cells } of titles) {
    progress(`Line ${line} is taken for a heading: ${quote(oneLine(cells.filter(Boolean).join(", ")))}`);
  }
  const sound = rows.filter((row) => "notification" in row);
  const faulty = outcomesOf(rows, []);
  if (sound.length === 0) {
    const lines = faulty.map(({ line, reason = "" }) => ({ line, message: reason }));
    throw new InputError(`Every row of ${path} has a mistake. Nothing was sent.`, lines);
  }

  if (flags.dryRun) {
    tellRefusals(flags, faulty);
    progress(`Nothing is sent. ${counted(sound.length, "notification")} would go:`);
    const shown = sound.map(({ line, notification: { to = "every subscriber", title, body = "" } }) => [
      line,
      Array.isArray(to) ? counted(to.length, "account") : to,
      [title, body].filter(Boolean).join(": "),
    ]);
    const listed = rows.map((row) =>
      "reason" in row ? { ...row, status: "refused" } : { line: row.line, ...row.notification },
    );
    return print(flags, { notifications: listed }, table(shown));
  }

  await using sender = await connectAsSender(flags);
  const again = `with --idempotency-key ${idempotencyKey}`;
  // Said first, since a command that is killed says nothing.
  progress(`Sending ${counted(sound.length, "notification")}. Run ${again} to send none of them twice.`);
  const notifications = sound.map(({ notification }) => notification);
  const answered = await sender.client.sendBatch(sender.channel, notifications).catch((error) => {
    if (!(error instanceof BatchError)) throw error;
    const done = outcomesOf(rows, error.sent);
    tellRefusals(flags, done);
    const rest = `It stopped at line ${sound[error.sent.length]?.line}, after ${counted(error.sent.length, "notification")}.`;
    const result = { idempotencyKey, notifications: done };
    throw new UnfinishedError(`${rest} To send the rest, run it again ${again}.`, error, result);
  });

  const outcomes = outcomesOf(rows, answered);
  tellRefusals(flags, outcomes);
  print(flags, { idempotencyKey, notifications: outcomes }, `${counted(rows.length, "row")}: ${summaryOf(outcomes)}.`);
}
