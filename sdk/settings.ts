import { FormatError, quote } from "./format-error.ts";
import { cleanText, type Fields } from "./text.ts";

/**
 * What a subscriber wants of one category. A slider lets through a notification whose value is at least `value`, and a
 * range one whose value is from `low` to `high`.
 */
export type SettingChoice = { enabled: boolean } & (
  | { kind: "boolean" }
  | { kind: "slider"; value: number }
  | { kind: "range"; low: number; high: number }
);

interface Scale {
  min: number;
  max: number;
  step: number;
}

/** One category of a channel, with its default choice. Categories are numbered from 1, in the channel's order. */
export type ChannelSetting = { description: string } & (
  | Extract<SettingChoice, { kind: "boolean" }>
  | (Exclude<SettingChoice, { kind: "boolean" }> & Scale)
);

/** A category as its channel writes it. `enabled` is true by default, and `step` is 1. */
export type NewChannelSetting = { description: string; enabled?: boolean } & (
  | { kind: "boolean" }
  | { kind: "slider"; value: number; min: number; max: number; step?: number }
  | { kind: "range"; low: number; high: number; min: number; max: number; step?: number }
);

export const DEFAULT_STEP = 1;
export const MAX_SETTINGS = 100;

// On chain, `+` separates settings and `-` their fields, after a count: `2+1-0+2-1-5-1-10-1`.
const CODES = { boolean: 1, slider: 2, range: 3 } as const;
const NUMBER = /^\d{1,15}(\.\d{1,18})?$/;

function split(text: string): number[][] {
  const [, ...settings] = text.split("+", MAX_SETTINGS + 2);
  if (settings.length > MAX_SETTINGS) throw new FormatError(`There are more than ${MAX_SETTINGS} settings.`);
  if (settings.length === 1 && settings[0] === "") return [];
  return settings.map((setting) => {
    const fields = setting.split("-", 9);
    if (!fields.every((field) => NUMBER.test(field))) throw new FormatError(`${quote(setting)} is not a setting.`);
    return fields.map(Number);
  });
}

/** Takes a choice off the front of a setting's fields, and gives the rest with it. */
function takeChoice(fields: number[]): [SettingChoice, number[]] {
  const [code, on, first, second] = fields;
  const enabled = on === 1;
  if (on === 0 || on === 1) {
    if (code === CODES.boolean) return [{ kind: "boolean", enabled }, fields.slice(2)];
    if (code === CODES.slider && first !== undefined)
      return [{ kind: "slider", enabled, value: first }, fields.slice(3)];
    if (code === CODES.range && first !== undefined && second !== undefined) {
      return [{ kind: "range", enabled, low: first, high: second }, fields.slice(4)];
    }
  }
  throw new FormatError(`${quote(fields.join("-"))} is not a boolean (1), slider (2) or range (3) setting.`);
}

/**
 * Reads a subscriber's choices as Comm logs them.
 *
 * @example
 * decodeChoices("1+1-0+2-1-7"); // [{ kind: "boolean", enabled: false }, { kind: "slider", enabled: true, value: 7 }]
 */
export function decodeChoices(text: string): SettingChoice[] {
  return split(text).map((fields) => takeChoice(fields)[0]);
}

/**
 * Reads a channel's settings as Core logs them.
 *
 * @example
 * decodeChannelSettings("1+1-1", "News"); // [{ kind: "boolean", enabled: true, description: "News" }]
 */
export function decodeChannelSettings(text: string, descriptions: string): ChannelSetting[] {
  const described = cleanText(descriptions).split("+", MAX_SETTINGS);
  return split(text).map((fields, index) => {
    const description = cleanText(described[index]?.slice(0, 250) ?? "");
    const [choice, [min, max, step = DEFAULT_STEP]] = takeChoice(fields);
    if (choice.kind === "boolean") return { ...choice, description };
    if (min === undefined || max === undefined) throw new FormatError(`Setting ${index + 1} lacks its limits.`);
    return { ...choice, min, max, step, description };
  });
}

function numbersOf(choice: SettingChoice): number[] {
  if (choice.kind === "boolean") return [];
  return choice.kind === "slider" ? [choice.value] : [choice.low, choice.high];
}

const NEEDED = { boolean: [], slider: ["min", "max", "value"], range: ["min", "max", "low", "high"] };

/** The settings with their defaults filled in. Throws for one that lacks a field which has no default. */
export function withDefaults(settings: NewChannelSetting[]): ChannelSetting[] {
  return settings.map((setting, index) => {
    const name = `Setting ${index + 1}`;
    if (!Object.hasOwn(NEEDED, setting?.kind)) {
      throw new FormatError(`${name} needs a kind: "boolean", "slider" or "range".`);
    }
    const given: Fields = setting;
    const missing = ["description", ...NEEDED[setting.kind]].filter((field) => (given[field] ?? null) === null);
    if (missing.length > 0) throw new FormatError(`${name} is a ${setting.kind}, and lacks ${missing.join(", ")}.`);
    const enabled = setting.enabled ?? true;
    return setting.kind === "boolean"
      ? { ...setting, enabled }
      : { ...setting, enabled, step: setting.step ?? DEFAULT_STEP };
  });
}

/**
 * Writes the first three arguments of `createChannelSettings`.
 *
 * @example
 * encodeChannelSettings([{ kind: "boolean", enabled: true, description: "News" }]); // [1n, "1-1", "News"]
 */
export function encodeChannelSettings(given: NewChannelSetting[]): [bigint, string, string] {
  const settings = withDefaults(given);
  if (settings.length > MAX_SETTINGS) throw new FormatError(`There are more than ${MAX_SETTINGS} settings.`);
  checkChoices(settings, settings);
  const encoded = settings.map((setting, index) => {
    if (setting.description.includes("+")) throw new FormatError(`Setting ${index + 1} has a + in its description.`);
    const scale = setting.kind === "boolean" ? [] : [setting.min, setting.max, setting.step];
    const fields = [CODES[setting.kind], Number(setting.enabled), ...numbersOf(setting), ...scale].map(String);
    const bad = fields.find((field) => !NUMBER.test(field));
    if (bad) throw new FormatError(`Setting ${index + 1} has ${bad}. The format holds only plain numbers from 0 up.`);
    return fields.join("-");
  });
  return [BigInt(settings.length), encoded.join("+"), settings.map(({ description }) => description).join("+")];
}

/** Throws unless there is one choice for each setting, of its kind and within its limits. */
export function checkChoices(settings: ChannelSetting[], choices: SettingChoice[]): void {
  if (choices.length !== settings.length) {
    throw new FormatError(`The channel has ${settings.length} settings, and ${choices.length} were given.`);
  }
  for (const [index, choice] of choices.entries()) {
    const setting = settings[index] as ChannelSetting;
    const name = `Setting ${index + 1}`;
    if (choice.kind !== setting.kind) throw new FormatError(`${name} is a ${setting.kind}, not a ${choice.kind}.`);
    if (setting.kind === "boolean") continue;
    const inOrder = [setting.min, ...numbersOf(choice), setting.max];
    if (inOrder.some((number, place) => !(number >= (inOrder[place - 1] ?? number)))) {
      throw new FormatError(
        `${name} runs from ${setting.min} to ${setting.max}, and is ${numbersOf(choice).join(" to ")}.`,
      );
    }
  }
}

/** The settings with a subscriber's choices in place of the defaults. Choices made for other settings are ignored. */
export function withChoices(settings: ChannelSetting[], choices: SettingChoice[] | null): ChannelSetting[] {
  if (choices?.length !== settings.length) return settings;
  return settings.map((setting, index) =>
    choices[index]?.kind === setting.kind ? ({ ...setting, ...choices[index] } as ChannelSetting) : setting,
  );
}

/** Whether `next` would hold back a notification that `present` lets through. */
export function narrows(present: SettingChoice, next: SettingChoice): boolean {
  const [least, most = Number.POSITIVE_INFINITY] = numbersOf(present);
  return present.enabled && !(letsThrough(next, least) && letsThrough(next, most));
}

/** Whether a choice lets through a notification of its category. One with no value is not compared. */
export function letsThrough(choice: SettingChoice, value: number | undefined): boolean {
  const [least = Number.NEGATIVE_INFINITY, most = Number.POSITIVE_INFINITY] = numbersOf(choice);
  return choice.enabled && (value === undefined || (value >= least && value <= most));
}
