import { signal } from "@preact/signals";
import type { JSX } from "preact";
import { useSession } from "../session/session.ts";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import { useAsync } from "../ui/use-async.ts";

const KEY = "belfry:no-push-reminder";
const dismissed = signal(localStorage.getItem(KEY) !== null);

function dismiss(): void {
  localStorage.setItem(KEY, "");
  dismissed.value = true;
}

/** For a subscriber whom nothing can reach. */
export function PushReminder(): JSX.Element | null {
  const { client } = useSession();
  const { data } = useAsync(() => client.destinations(), []);
  if (dismissed.value || !data || data.some(({ verified }) => verified)) return null;
  const action = (
    <div class="row">
      <a class="button primary small" href="#/devices">
        Set up push
      </a>
      <Button small variant="quiet" onClick={dismiss}>
        No thanks
      </Button>
    </div>
  );
  return <Notice action={action}>Push is off, so notifications only wait in your inbox.</Notice>;
}
