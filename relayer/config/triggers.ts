import { Cron } from "croner";
import type { AbiEvent } from "viem";
import { z } from "zod";
import { parseAccount } from "../../sdk/address.ts";
import { isFields } from "../../sdk/text.ts";
import { parsedBy } from "../support/parsed-by.ts";
import type { EventTrigger, PollTrigger, ScheduleTrigger } from "./trigger-types.ts";

const count = z.int().positive();
const address = parsedBy(parseAccount);
const callable = <Run>(): z.ZodCustom<Run, Run> =>
  z.custom<Run>((value) => typeof value === "function", "Must be a function");

const common = z.strictObject({
  name: z.string().regex(/^[\w.-]{1,64}$/, "Must be 1 to 64 letters, digits, dots, dashes or underscores"),
  channel: address,
  timeoutMs: count.max(3_600_000).default(30_000),
});

const event = common.extend({
  kind: z.literal("event"),
  chainId: count,
  address: z.union([address, z.array(address).min(1)]).transform((given) => [given].flat()),
  event: z.custom<AbiEvent>(
    (item) => isFields(item) && item.type === "event" && Array.isArray(item.inputs) && !item.anonymous,
    "Must be an ABI event that is not anonymous, such as parseAbiItem gives",
  ),
  startBlock: z.int().nonnegative().optional(),
  run: callable<EventTrigger["run"]>(),
});

const schedule = common
  .extend({
    kind: z.literal("schedule"),
    cron: z.string(),
    timeZone: z.string().default("UTC"),
    run: callable<ScheduleTrigger["run"]>(),
  })
  .superRefine((trigger, context) => {
    try {
      if (!cronOf(trigger).nextRun()) throw new Error("It never comes round.");
    } catch (error) {
      const message = `"${trigger.cron}" in ${trigger.timeZone} is not a schedule. ${(error as Error).message}`;
      context.addIssue({ code: "custom", path: ["cron"], message });
    }
  });

const poll = common.extend({ kind: z.literal("poll"), intervalMs: count, run: callable<PollTrigger["run"]>() });

export const triggerSettings = z
  .array(z.discriminatedUnion("kind", [event, schedule, poll], { error: "Make it with onEvent, onSchedule or onPoll" }))
  .refine((list) => new Set(list.map(({ name }) => name)).size === list.length, "Two triggers have the same name")
  .default([]);

export type CheckedEvent = z.output<typeof event>;
export type CheckedTimed = z.output<typeof schedule | typeof poll>;
export type CheckedTrigger = CheckedEvent | CheckedTimed;

export function cronOf({ cron, timeZone }: { cron: string; timeZone: string }): Cron {
  return new Cron(cron, { timezone: timeZone });
}
