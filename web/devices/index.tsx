import { MonitorSmartphone } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useSession } from "../session/session.ts";
import { Button } from "../ui/button.tsx";
import { Card, Page } from "../ui/card.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { useAsync } from "../ui/use-async.ts";
import { AddDialog } from "./add-dialog.tsx";
import { DestinationRow } from "./destination-row.tsx";
import { mediumOf } from "./media.ts";
import { SignIns } from "./sign-ins.tsx";
import { ThisBrowser } from "./this-browser.tsx";

function MoreWays({ onChange }: { onChange(): void }): JSX.Element | null {
  const { transports } = useSession().relayer;
  const [adding, setAdding] = useState<string>();
  if (transports.length === 0) return null;
  return (
    <Card title="Other ways to be notified" description="Get your notifications outside the browser too.">
      <div class="row">
        {transports.toSorted().map((transport) => (
          <Button key={transport} icon={mediumOf(transport).icon} onClick={() => setAdding(transport)}>
            {mediumOf(transport).title}
          </Button>
        ))}
      </div>
      {adding && <AddDialog transport={adding} onChange={onChange} onClose={() => setAdding(undefined)} />}
    </Card>
  );
}

export function Devices(): JSX.Element {
  const { client } = useSession();
  const destinations = useAsync(() => client.destinations(), []);
  const { reload } = destinations;
  return (
    <Page title="Devices" description="Where your notifications reach you, and when.">
      <Loaded from={destinations}>
        {(list) => (
          <>
            <ThisBrowser destinations={list} onChange={reload} />
            {list.length === 0 ? (
              <Empty icon={MonitorSmartphone} title="No devices yet">
                Until you add one, notifications only wait in your inbox.
              </Empty>
            ) : (
              <Card title="Where your notifications go">
                <ul class="stack">
                  {list.map((destination) => (
                    <DestinationRow key={destination.id} destination={destination} onChange={reload} />
                  ))}
                </ul>
              </Card>
            )}
            <MoreWays onChange={reload} />
            <SignIns onChange={reload} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
