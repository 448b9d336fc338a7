import { BellRing } from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { DestinationInfo } from "../../sdk/index.ts";
import { pushObstacle } from "../../sdk/push.ts";
import { branding } from "../session/branding.ts";
import { useSession } from "../session/session.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { Toggle } from "../ui/field.tsx";
import { Notice } from "../ui/notice.tsx";
import { useAction } from "../ui/use-async.ts";
import { Guidance } from "./guidance.tsx";
import { theseDevices, turnOnPush } from "./this-device.ts";

/** The button that turns push on in this browser, where that can be done, and what goes with it. */
export function usePushSwitch(
  destinations: DestinationInfo[],
  onChange: () => void,
): { on: boolean; button?: ComponentChildren; notes?: ComponentChildren } {
  const { client } = useSession();
  const registered = destinations.some(({ id }) => theseDevices.value.includes(id));
  const servesOthers = !registered && theseDevices.value.length > 0;
  const [keepOthers, setKeepOthers] = useState(true);
  const shared = registered ? theseDevices.value.length > 1 : servesOthers && keepOthers;
  const enabling = useAction(() => turnOnPush(client, shared).then(onChange));
  const permission = globalThis.Notification?.permission;
  if (registered && permission === "granted") return { on: true };

  const obstacle = pushObstacle();
  // The page is not told when a refusal is lifted, so that one keeps the button.
  if (obstacle && obstacle !== "denied") return { on: false, notes: <Guidance code={`push-${obstacle}`} /> };
  return {
    on: false,
    button: (
      <Button variant="primary" icon={BellRing} busy={enabling.busy} onClick={() => enabling.run()}>
        Turn on push
      </Button>
    ),
    notes: (
      <>
        {servesOthers && (
          <Toggle
            label="Keep push on for the other wallets that use this browser"
            checked={keepOthers}
            onChange={setKeepOthers}
          />
        )}
        {enabling.busy && permission === "default" && (
          <Notice title="Waiting for the browser">
            Choose Allow when it asks. If it does not ask, look for a bell in the address bar.
          </Notice>
        )}
        <Guidance error={enabling.error} />
      </>
    ),
  };
}

export function ThisBrowser(props: { destinations: DestinationInfo[]; onChange(): void }): JSX.Element {
  const { on, button, notes } = usePushSwitch(props.destinations, props.onChange);
  return (
    <Card
      title="This browser"
      description={
        (on || button) &&
        `${on ? "Notifications reach you" : "Get notifications"} here, even with ${branding.name} closed.`
      }
      actions={on ? <Badge tone="success">Push is on</Badge> : button}
    >
      {notes}
    </Card>
  );
}
