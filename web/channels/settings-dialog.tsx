import { SlidersHorizontal } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ChannelSetting, SettingChoice, Subscription } from "../../sdk/index.ts";
import { useSession } from "../session/session.ts";
import { ChannelName } from "../ui/avatar.tsx";
import { Button } from "../ui/button.tsx";
import { Confirm } from "../ui/dialog.tsx";
import { Toggle } from "../ui/field.tsx";

interface SliderProps {
  label: string;
  scale: { min: number; max: number; step: number; enabled: boolean };
  value: number;
  onInput(value: number): void;
  /** Where one end of a range must stop, so as not to pass the other. */
  within?: [least: number, most: number];
}

function Slider({
  label,
  scale: { min, max, step, enabled },
  value,
  onInput,
  within = [min, max],
}: SliderProps): JSX.Element {
  return (
    <label class="slider small muted">
      {label}
      <input
        type="range"
        min={min}
        max={max}
        step={step || "any"}
        value={value}
        disabled={!enabled}
        onInput={({ currentTarget }) => onInput(Math.min(Math.max(currentTarget.valueAsNumber, within[0]), within[1]))}
      />
      <b aria-hidden="true">{value}</b>
    </label>
  );
}

function Setting(props: {
  setting: ChannelSetting;
  number: number;
  onChange(setting: ChannelSetting): void;
}): JSX.Element {
  const { setting, number, onChange } = props;
  const label = setting.description || `Category ${number}`;
  return (
    <fieldset class="setting stack tight" aria-label={label}>
      <Toggle label={label} checked={setting.enabled} onChange={(enabled) => onChange({ ...setting, enabled })} />
      {setting.kind === "slider" && (
        <Slider
          label="Minimum"
          scale={setting}
          value={setting.value}
          onInput={(value) => onChange({ ...setting, value })}
        />
      )}
      {setting.kind === "range" && (
        <>
          <Slider
            label="From"
            scale={setting}
            value={setting.low}
            within={[setting.min, setting.high]}
            onInput={(low) => onChange({ ...setting, low })}
          />
          <Slider
            label="To"
            scale={setting}
            value={setting.high}
            within={[setting.low, setting.max]}
            onInput={(high) => onChange({ ...setting, high })}
          />
        </>
      )}
    </fieldset>
  );
}

function choiceOf(setting: ChannelSetting): SettingChoice {
  const { kind, enabled } = setting;
  if (kind === "slider") return { kind, enabled, value: setting.value };
  return kind === "range" ? { kind, enabled, low: setting.low, high: setting.high } : { kind, enabled };
}

interface SettingsDialogProps {
  subscription: Subscription;
  onSaved(): Promise<void>;
  onClose(): void;
}

function SettingsDialog({ subscription, onSaved, onClose }: SettingsDialogProps): JSX.Element {
  const { client } = useSession();
  const [settings, setSettings] = useState(subscription.settings);
  async function save(): Promise<void> {
    await client.subscribe(subscription.channel.address, { via: "off-chain", settings: settings.map(choiceOf) });
    await onSaved();
  }
  return (
    <Confirm title={<ChannelName channel={subscription.channel} />} confirm="Save" onConfirm={save} onClose={onClose}>
      <p>Choose what this channel may send you.</p>
      {settings.map((setting, index) => (
        <Setting
          key={index}
          setting={setting}
          number={index + 1}
          onChange={(changed) => setSettings(settings.with(index, changed))}
        />
      ))}
    </Confirm>
  );
}

/** Shows nothing for a channel that has no categories. */
export function SettingsButton(props: Omit<SettingsDialogProps, "onClose">): JSX.Element | null {
  const [open, setOpen] = useState(false);
  if (props.subscription.settings.length === 0) return null;
  return (
    <>
      <Button small icon={SlidersHorizontal} onClick={() => setOpen(true)}>
        Settings
      </Button>
      {open && <SettingsDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}
