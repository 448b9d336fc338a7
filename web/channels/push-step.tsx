import { Smartphone } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { pushObstacle } from "../../sdk/push.ts";
import { mediumOf, nameOf, WEB_PUSH } from "../devices/media.ts";
import { PairDialog } from "../devices/pair-dialog.tsx";
import { usePushSwitch } from "../devices/this-browser.tsx";
import { useSession } from "../session/session.ts";
import { Button } from "../ui/button.tsx";
import { Loaded } from "../ui/states.tsx";
import { useLive } from "../ui/use-live.ts";
import { Step } from "./step.tsx";

const TITLE = "Get notified";
const DESCRIPTION = "Turn on push in this browser, or on your phone.";

function Choices(): JSX.Element {
  const { client, paired, relayer } = useSession();
  const [pairing, setPairing] = useState(false);
  // Live, since push may be turned on at a phone that was paired here.
  const destinations = useLive(() => client.destinations(), []);
  const push = usePushSwitch(destinations.data ?? [], destinations.reload);
  const elsewhere = (destinations.data ?? [])
    .filter(({ verified }) => verified)
    .map((each) => (each.transport === WEB_PUSH ? nameOf(each) : mediumOf(each.transport).title));

  const list = new Intl.ListFormat("en").format(new Set(elsewhere));
  const [title, description] = push.on
    ? ["Push is on", "Notifications reach you here, even with this page closed."]
    : elsewhere.length > 0
      ? ["You will be notified", `Notifications go to ${list}.`]
      : [TITLE, DESCRIPTION];
  const done = push.on || elsewhere.length > 0;

  return (
    <Step number={2} state={done ? "done" : "now"} title={title} description={description} takesFocus>
      <Loaded from={destinations}>
        {() => (
          <div class="stack tight">
            {push.notes}
            {push.button}
            {!paired && (
              <Button
                variant={pushObstacle() && !done ? "primary" : "secondary"}
                icon={Smartphone}
                onClick={() => setPairing(true)}
              >
                Pair a phone
              </Button>
            )}
            {relayer.transports.length > 0 && (
              <a class="button" href="#/devices">
                Other ways to be notified
              </a>
            )}
            <a class={push.on ? "button primary" : "button quiet"} href="#/inbox">
              {done ? "Open your inbox" : "Not now"}
            </a>
          </div>
        )}
      </Loaded>
      {pairing && (
        <PairDialog
          onClose={() => {
            setPairing(false);
            destinations.reload();
          }}
        />
      )}
    </Step>
  );
}

/** `open` once the account has subscribed. */
export function PushStep({ open }: { open: boolean }): JSX.Element {
  return open ? <Choices /> : <Step number={2} state="later" title={TITLE} description={DESCRIPTION} />;
}
