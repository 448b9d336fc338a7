import type { Command } from "commander";
import { InputError } from "./failure.ts";

/** Who gets what, and when. For any other flag the last value wins, as aliases and npm scripts expect. */
const ONCE = new Set([
  ...["channel", "recipient", "file", "to-file", "column", "category", "value", "idempotency-key"],
  ...["link", "image", "urgency", "ttl", "topic", "send-at", "expires-at"],
]);

/** Node turns each byte of an argument that is not UTF-8 into U+FFFD. */
export function refuseGarbled(args: string[]): void {
  const place = args.findIndex((text) => text.includes("\uFFFD"));
  if (place >= 0) throw new InputError(`Argument ${place + 1} is not UTF-8. Set the terminal or the script to UTF-8.`);
}

/** Has a command refuse the values that Commander would take in silence, and that nobody means. */
export function refuseSlips(command: Command): void {
  const flags = new Set(command.options.map(({ long }) => long));
  for (const option of command.options.filter(({ required }) => required)) {
    let earlier: string | undefined;
    command.on(`option:${option.name()}`, (text: string) => {
      // With an empty variable, `--topic $TOPIC --dry-run` would send.
      if (flags.has(text))
        command.error(`error: option '${option.flags}' has no value: it is followed by the option ${text}`);
      if (ONCE.has(option.name()) && (earlier ?? text) !== text)
        command.error(`error: give the option '${option.flags}' only once`);
      earlier = text;
    });
  }
}
