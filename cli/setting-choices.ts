import { quote } from "../sdk/format-error.ts";
import { type ChannelSetting, checkChoices, type SettingChoice } from "../sdk/settings.ts";
import { InputError } from "./failure.ts";

const FORMS = { boolean: "on or off", slider: "on, off or a number", range: "on, off or <low>..<high>" };

function choiceOf(setting: ChannelSetting): SettingChoice {
  const { enabled } = setting;
  if (setting.kind === "boolean") return { kind: "boolean", enabled };
  if (setting.kind === "slider") return { kind: "slider", enabled, value: setting.value };
  return { kind: "range", enabled, low: setting.low, high: setting.high };
}

function changed(choice: SettingChoice, text: string): SettingChoice | undefined {
  if (text === "on" || text === "off") return { ...choice, enabled: text === "on" };
  const [, first, second] = /^(\d+(?:\.\d+)?)(?:\.\.(\d+(?:\.\d+)?))?$/.exec(text) ?? [];
  if (choice.kind === "slider" && first && !second) return { kind: "slider", enabled: true, value: Number(first) };
  if (choice.kind === "range" && second)
    return { kind: "range", enabled: true, low: Number(first), high: Number(second) };
  return undefined;
}

/** A choice for each setting: the present one, unless an edit such as `1=off`, `2=5` or `3=10..20` changes it. */
export function editChoices(settings: ChannelSetting[], edits: string[]): SettingChoice[] {
  const choices = settings.map(choiceOf);
  for (const edit of edits) {
    const [, number, text = ""] = /^(\d+)=(.*)$/.exec(edit) ?? [];
    const index = Number(number) - 1;
    const choice = choices[index];
    if (!choice)
      throw new InputError(
        `${quote(edit)} is not <number>=<choice> for one of the channel's ${settings.length} settings.`,
      );
    const next = changed(choice, text);
    if (!next) throw new InputError(`Setting ${number} takes ${FORMS[choice.kind]}, and got ${quote(text)}.`);
    choices[index] = next;
  }
  checkChoices(settings, choices);
  return choices;
}
