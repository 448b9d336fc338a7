import { Plus } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Channel, ChannelSetting } from "../../../sdk/index.ts";
import { MAX_SETTINGS } from "../../../sdk/settings.ts";
import { useSession } from "../../session/session.ts";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Toggle } from "../../ui/field.tsx";
import { Form, Input, Select } from "../../ui/form.tsx";
import { Notice } from "../../ui/notice.tsx";
import { Cost, PayButton, usePayment } from "../changes/payment.tsx";

const LABELS = {
  min: "Lowest value",
  max: "Highest value",
  step: "Step",
  value: "Default minimum",
  low: "Default minimum",
  high: "Default maximum",
};
type Quantity = keyof typeof LABELS;

const QUANTITIES: Record<ChannelSetting["kind"], Quantity[]> = {
  boolean: [],
  slider: ["min", "max", "step", "value"],
  range: ["min", "max", "step", "low", "high"],
};

/** A category being edited. Its numbers stay as typed, and survive a change of kind. */
type Draft = Pick<ChannelSetting, "kind" | "description" | "enabled"> & Record<Quantity, string> & { key: symbol };

function draftOf(setting: ChannelSetting): Draft {
  const { kind, description, enabled, ...given } = setting;
  const { min, max, step, value, low, high } = { min: 0, max: 100, step: 1, value: 50, low: 0, high: 100, ...given };
  return {
    key: Symbol(),
    kind,
    description,
    enabled,
    min: `${min}`,
    max: `${max}`,
    step: `${step}`,
    value: `${value}`,
    low: `${low}`,
    high: `${high}`,
  };
}

function settingOf({ kind, description, enabled, ...typed }: Draft): ChannelSetting {
  if (kind === "boolean") return { kind, description, enabled };
  const scaled = { description, enabled, min: Number(typed.min), max: Number(typed.max), step: Number(typed.step) };
  if (kind === "slider") return { kind, ...scaled, value: Number(typed.value) };
  return { kind, ...scaled, low: Number(typed.low), high: Number(typed.high) };
}

interface CategoryProps {
  number: number;
  draft: Draft;
  onChange(fields: Partial<Draft>): void;
  onRemove(): void;
}

function Category({ number, draft, onChange, onRemove }: CategoryProps): JSX.Element {
  return (
    <fieldset class="category stack" aria-label={`Category ${number}`}>
      <div class="row between">
        <h3>Category {number}</h3>
        <Button small variant="quiet" aria-label={`Remove category ${number}`} onClick={onRemove}>
          Remove
        </Button>
      </div>
      <div class="columns">
        <Input
          label="Name"
          name={`description-${number}`}
          required
          maxLength={250}
          value={draft.description}
          error={draft.description.includes("+") ? "A name cannot contain a plus sign." : undefined}
          onChange={(description) => onChange({ description })}
        />
        <Select
          label="Subscribers choose"
          name={`kind-${number}`}
          value={draft.kind}
          options={[
            ["boolean", "On or off"],
            ["slider", "A minimum"],
            ["range", "A minimum and a maximum"],
          ]}
          onChange={(kind) => onChange({ kind })}
        />
      </div>
      {draft.kind !== "boolean" && (
        <div class="columns narrow">
          {QUANTITIES[draft.kind].map((field) => (
            <Input
              key={field}
              label={LABELS[field]}
              name={`${field}-${number}`}
              type="number"
              min={0}
              required
              value={draft[field]}
              onChange={(text) => onChange({ [field]: text })}
            />
          ))}
        </div>
      )}
      <Toggle label="On by default" checked={draft.enabled} onChange={(enabled) => onChange({ enabled })} />
    </fieldset>
  );
}

export function Categories({ channel }: { channel: Channel }): JSX.Element {
  const { client } = useSession();
  const [drafts, setDrafts] = useState(() => channel.settings.map(draftOf));
  const settings = drafts.map(settingOf);
  const payment = usePayment("set-settings", (options) => client.setChannelSettings(settings, options));
  const changed = JSON.stringify(settings) !== JSON.stringify(channel.settings.map(draftOf).map(settingOf));
  const add = (): void => setDrafts([...drafts, draftOf({ kind: "boolean", description: "", enabled: true })]);
  return (
    <Card title="Categories" description="They let each subscriber choose which of your notifications to get.">
      <Form onSubmit={payment.pay}>
        {drafts.length === 0 && <p class="muted">There are none, so subscribers get everything that you send.</p>}
        {drafts.map((draft, index) => (
          <Category
            key={draft.key}
            number={index + 1}
            draft={draft}
            onChange={(fields) => setDrafts(drafts.with(index, { ...draft, ...fields }))}
            onRemove={() => setDrafts(drafts.toSpliced(index, 1))}
          />
        ))}
        <div class="row">
          <Button icon={Plus} disabled={drafts.length >= MAX_SETTINGS} onClick={add}>
            Add a category
          </Button>
        </div>
        {channel.settings.length > 0 && drafts.length !== channel.settings.length && (
          <Notice tone="warning">Changing the number of categories puts every subscriber back on the defaults.</Notice>
        )}
        {changed && (
          <>
            <Cost payment={payment} />
            <PayButton payment={payment}>Save categories</PayButton>
          </>
        )}
      </Form>
    </Card>
  );
}
