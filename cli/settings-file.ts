import { existsSync } from "node:fs";
import { z } from "zod";
import { readTextFile } from "../relayer/config/text-file.ts";
import type { ChannelSetting } from "../sdk/index.ts";
import { InputError } from "./failure.ts";

const common = { description: z.string().trim().min(1), enabled: z.boolean().default(true) };
const scale = { min: z.number(), max: z.number(), step: z.number().positive().default(1) };
const schema = z.array(
  z.discriminatedUnion("kind", [
    z.strictObject({ kind: z.literal("boolean"), ...common }),
    z.strictObject({ kind: z.literal("slider"), ...common, ...scale, value: z.number() }),
    z.strictObject({ kind: z.literal("range"), ...common, ...scale, low: z.number(), high: z.number() }),
  ]),
);

/** Reads a channel's settings from a JSON list. */
export function readSettingsFile(path: string): ChannelSetting[] {
  if (!existsSync(path)) throw new InputError(`There is no file at ${path}.`);
  let content: unknown;
  try {
    content = JSON.parse(readTextFile(path));
  } catch (error) {
    throw new InputError(`${path} cannot be read as JSON: ${(error as Error).message}`);
  }
  const result = schema.safeParse(content);
  if (!result.success) throw new InputError(`${path} is not a list of settings:\n${z.prettifyError(result.error)}`);
  return result.data;
}
