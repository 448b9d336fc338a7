import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { DestinationInfo, DestinationRules } from "../../sdk/index.ts";
import { useSession } from "../session/session.ts";
import { Dialog } from "../ui/dialog.tsx";
import { Field, Toggle } from "../ui/field.tsx";
import { Loaded } from "../ui/states.tsx";
import { SubmitForm } from "../ui/submit-form.tsx";
import { useAsync } from "../ui/use-async.ts";
import { ChannelChoice } from "./channel-choice.tsx";
import { nameOf } from "./media.ts";
import { URGENCIES } from "./rules-in-words.ts";

const PACES = { "at once": "Immediately", hour: "As an hourly digest", day: "As a daily digest" };

function Select(props: {
  label: string;
  name: string;
  hint?: string;
  options: Record<string, string>;
  value: string;
  onChange(value: string): void;
}): JSX.Element {
  const { label, name, hint, options, value, onChange } = props;
  return (
    <Field label={label} hint={hint}>
      {(control) => (
        <select {...control} name={name} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
          {Object.entries(options).map(([option, text]) => (
            <option key={option} value={option}>
              {text}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

function TimeField({ label, name, initial }: { label: string; name: string; initial: string }): JSX.Element {
  return (
    <Field label={label}>
      {(control) => <input {...control} name={name} type="time" defaultValue={initial} required />}
    </Field>
  );
}

export function RulesDialog(props: { destination: DestinationInfo; onSaved(): void; onClose(): void }): JSX.Element {
  const { destination, onSaved, onClose } = props;
  const { quietHours, digest } = destination;
  const daily = digest?.every === "day" ? digest : undefined;
  const { client } = useSession();
  const subscriptions = useAsync(() => client.subscriptions(), []);

  const [channels, setChannels] = useState(destination.channels);
  const [urgency, setUrgency] = useState<string>(destination.minUrgency ?? "very-low");
  const [quiet, setQuiet] = useState(quietHours !== null);
  const [pace, setPace] = useState<string>(digest?.every ?? "at once");
  const [allowUrgent, setAllowUrgent] = useState((quietHours ?? digest)?.allowUrgent ?? true);
  const [timeZone, setTimeZone] = useState(
    (quietHours ?? daily)?.timeZone ?? Intl.DateTimeFormat().resolvedOptions().timeZone,
  );
  const zones = Object.fromEntries(
    [timeZone, ...Intl.supportedValuesOf("timeZone")].sort().map((zone) => [zone, zone.replaceAll("_", " ")]),
  );

  async function save(field: (name: string) => string): Promise<void> {
    const digests: Record<string, DestinationRules["digest"]> = {
      hour: { every: "hour", allowUrgent },
      day: { every: "day", at: field("at"), timeZone, allowUrgent },
    };
    await client.updateDestination(destination.id, {
      channels,
      minUrgency: urgency === "very-low" ? null : (urgency as DestinationRules["minUrgency"]),
      quietHours: quiet ? { from: field("from"), to: field("to"), timeZone, allowUrgent } : null,
      digest: digests[pace] ?? null,
    });
    onSaved();
    onClose();
  }

  return (
    <Dialog title={`Settings for ${nameOf(destination)}`} onClose={onClose}>
      <SubmitForm submit="Save" onSubmit={save} onCancel={onClose}>
        <p class="muted">Your inbox gets everything, whatever you choose here.</p>
        <Toggle label="All my channels" checked={channels === null} onChange={(all) => setChannels(all ? null : [])} />
        {channels && (
          <Loaded from={subscriptions}>
            {(list) => <ChannelChoice subscriptions={list} chosen={channels} onChange={setChannels} />}
          </Loaded>
        )}
        <Select label="Urgency" name="urgency" options={URGENCIES} value={urgency} onChange={setUrgency} />
        <Select
          label="Delivery"
          name="pace"
          hint={pace === "at once" ? undefined : "A digest lists what you have not read yet."}
          options={PACES}
          value={pace}
          onChange={setPace}
        />
        {pace === "day" && <TimeField label="Send the digest at" name="at" initial={daily?.at ?? "08:00"} />}
        <Toggle label="Quiet hours" checked={quiet} onChange={setQuiet} />
        {quiet && (
          <div class="halves">
            <TimeField label="From" name="from" initial={quietHours?.from ?? "22:00"} />
            <TimeField label="To" name="to" initial={quietHours?.to ?? "07:00"} />
          </div>
        )}
        {(quiet || pace === "day") && (
          <Select label="Time zone" name="zone" options={zones} value={timeZone} onChange={setTimeZone} />
        )}
        {(quiet || pace !== "at once") && (
          <Toggle label="Always send urgent alerts immediately" checked={allowUrgent} onChange={setAllowUrgent} />
        )}
      </SubmitForm>
    </Dialog>
  );
}
