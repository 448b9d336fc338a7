import { Monitor, Smartphone } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { DeviceInfo } from "../../sdk/index.ts";
import { useSession } from "../session/session.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Confirm } from "../ui/dialog.tsx";
import { ErrorNotice, Notice } from "../ui/notice.tsx";
import { Time } from "../ui/time.tsx";
import { useAction } from "../ui/use-async.ts";
import { thisDevice } from "./this-device.ts";

const OUTCOMES = {
  accepted:
    "Its push service took the test. If nothing appears, check Do Not Disturb and the system's settings for the browser.",
  gone: "Its push service no longer knows this device. Turn on push there again.",
  retry: "Its push service is busy or out of reach. Try again in a moment.",
  rejected: "Its push service refused the test.",
};

export function DeviceRow({ device, onRemoved }: { device: DeviceInfo; onRemoved(): void }): JSX.Element {
  const { client } = useSession();
  const { id, label = "Unknown browser", service, seenAt } = device;
  const here = id === thisDevice.value;
  const Icon = /Android|iOS/.test(label) ? Smartphone : Monitor;
  const [removing, setRemoving] = useState(false);
  const [result, setResult] = useState<{ outcome: keyof typeof OUTCOMES; reason?: string }>();
  const testing = useAction(async () => {
    setResult(undefined);
    setResult(await client.testDevice(id));
  });

  async function remove(): Promise<void> {
    await (here ? client.disablePush() : client.removeDevice(id));
    onRemoved();
  }

  return (
    <li class="device stack tight">
      <div class="row">
        <div class="media heading">
          <span class="avatar">
            <Icon />
          </span>
          <div class="grow">
            <h3>
              {label} {here && <Badge tone="accent">This browser</Badge>}
            </h3>
            <p class="small muted">
              {service} · seen <Time value={seenAt} />
            </p>
          </div>
        </div>
        <div class="row">
          <Button small busy={testing.busy} onClick={() => testing.run()}>
            Send a test
          </Button>
          <Button small variant="danger" onClick={() => setRemoving(true)}>
            Remove
          </Button>
        </div>
      </div>
      {result && (
        <Notice tone={result.outcome === "accepted" ? "success" : "warning"}>
          {OUTCOMES[result.outcome]} {result.reason}
        </Notice>
      )}
      <ErrorNotice error={testing.error} />
      {removing && (
        <Confirm
          title={`Remove ${label}?`}
          confirm="Remove"
          danger
          onConfirm={remove}
          onClose={() => setRemoving(false)}
        >
          It gets no more pushes. Your inbox and subscriptions stay as they are.
        </Confirm>
      )}
    </li>
  );
}
