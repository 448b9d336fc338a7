import { BellRing, MonitorSmartphone } from "lucide-preact";
import type { JSX } from "preact";
import { useSession } from "../session/session.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Card, Page } from "../ui/card.tsx";
import { Notice } from "../ui/notice.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { useAction, useAsync } from "../ui/use-async.ts";
import { DeviceRow } from "./device-row.tsx";
import { Guidance } from "./guidance.tsx";
import { thisDevice, turnOnPush } from "./this-device.ts";

function ThisBrowser({ registered, onChange }: { registered: boolean; onChange(): void }): JSX.Element {
  const { client } = useSession();
  const enabling = useAction(() => turnOnPush(client).then(onChange));
  const permission = globalThis.Notification?.permission;
  if (registered && permission === "granted") {
    return (
      <Card
        title="This browser"
        description="Notifications reach you here, even with Belfry closed."
        actions={<Badge tone="success">Push is on</Badge>}
      />
    );
  }
  return (
    <Card
      title="This browser"
      description="Get notifications here, even with Belfry closed."
      actions={
        <Button variant="primary" icon={BellRing} busy={enabling.busy} onClick={() => enabling.run()}>
          Turn on push
        </Button>
      }
    >
      {enabling.busy && permission === "default" && (
        <Notice title="Waiting for the browser">
          Choose Allow when it asks. If it does not ask, look for a bell in the address bar.
        </Notice>
      )}
      <Guidance error={enabling.error} />
    </Card>
  );
}

export function Devices(): JSX.Element {
  const { client } = useSession();
  const devices = useAsync(() => client.devices(), []);
  return (
    <Page title="Devices" description="Where your notifications are pushed.">
      <Loaded from={devices}>
        {(list) => (
          <>
            <ThisBrowser registered={list.some(({ id }) => id === thisDevice.value)} onChange={devices.reload} />
            {list.length === 0 ? (
              <Empty icon={MonitorSmartphone} title="No devices yet">
                Turn on push in each browser where you want it. On iPhone and iPad, add Belfry to the Home Screen first.
              </Empty>
            ) : (
              <Card title="Your devices">
                <ul class="stack">
                  {list.map((device) => (
                    <DeviceRow key={device.id} device={device} onRemoved={devices.reload} />
                  ))}
                </ul>
              </Card>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}
