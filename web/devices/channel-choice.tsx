import type { JSX } from "preact";
import type { DestinationRules, Subscription } from "../../sdk/index.ts";
import { ChannelName } from "../ui/avatar.tsx";

type Chosen = NonNullable<DestinationRules["channels"]>;

interface ChannelChoiceProps {
  subscriptions: Subscription[];
  chosen: Chosen;
  onChange(chosen: Chosen): void;
}

/** A channel that was chosen and has since been left is not shown, and stays chosen. */
export function ChannelChoice({ subscriptions, chosen, onChange }: ChannelChoiceProps): JSX.Element {
  if (subscriptions.length === 0) return <p class="small muted">You have no subscriptions to choose from yet.</p>;
  return (
    <ul class="choices stack tight">
      {subscriptions.map(({ channel, settings }) => {
        const { address } = channel;
        const own = chosen.find((each) => each.address === address);
        const others = chosen.filter((each) => each !== own);
        const names = [
          "General notifications",
          ...settings.map(({ description }, at) => description || `Category ${at + 1}`),
        ];
        const on = own?.categories ?? [...names.keys()];

        function toggle(category: number): void {
          const categories = [...names.keys()].filter((each) => on.includes(each) !== (each === category));
          if (categories.length === 0) onChange(others);
          else onChange([...others, categories.length === names.length ? { address } : { address, categories }]);
        }
        return (
          <li key={address} class="stack tight">
            <label class="check">
              <input
                type="checkbox"
                checked={own !== undefined}
                onChange={() => onChange(own ? others : [...others, { address }])}
              />
              <ChannelName channel={channel} />
            </label>
            {own && settings.length > 0 && (
              <fieldset class="choices stack tight small" aria-label={`Categories of ${channel.name}`}>
                {names.map((name, category) => (
                  <label key={category} class="check">
                    <input type="checkbox" checked={on.includes(category)} onChange={() => toggle(category)} />
                    <bdi>{name}</bdi>
                  </label>
                ))}
              </fieldset>
            )}
          </li>
        );
      })}
    </ul>
  );
}
