import { Circle, CircleCheck, Send } from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
import type { Channel } from "../../../sdk/index.ts";
import { useSession } from "../../session/session.ts";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { ErrorNotice } from "../../ui/notice.tsx";
import { useAction } from "../../ui/use-async.ts";
import { linkTo, logLink } from "../links.ts";
import { BellSnippet, InvitationLink } from "../subscribers/invite.tsx";

export interface Progress {
  /** The signed-in account subscribes, and somebody else does. */
  subscribed: boolean;
  invited: boolean;
  hasKey: boolean;
  hasSent: boolean;
}

function Step({ title, done, children }: { title: string; done: boolean; children: ComponentChildren }): JSX.Element {
  return (
    <li class={done ? "done" : undefined}>
      {done ? <CircleCheck role="img" aria-label="Done" /> : <Circle />}
      <div class="grow stack tight">
        <h3>{title}</h3>
        {!done && children}
      </div>
    </li>
  );
}

interface NextStepsProps {
  channel: Channel;
  progress: Progress;
  onHide?(): void;
}

export function NextSteps({ channel: { address: channel }, progress, onHide }: NextStepsProps): JSX.Element {
  const { client, address } = useSession();
  const testing = useAction(async () => {
    if (!progress.subscribed) await client.subscribe(channel, { via: "off-chain" });
    const { id } = await client.send(channel, { to: address, title: "Test notification", body: "Your channel works." });
    location.assign(logLink(channel, {}, id));
  });
  return (
    <Card
      title="Next steps"
      actions={
        onHide && (
          <Button small variant="quiet" onClick={onHide}>
            Hide
          </Button>
        )
      }
    >
      <ol class="next-steps">
        <Step title="Send yourself a test" done={progress.hasSent}>
          <p class="small muted">
            {!progress.subscribed && "This subscribes you to the channel, at no cost. "}
            To get it as a push, first <a href="#/devices">turn on push</a> in this browser.
          </p>
          <ErrorNotice error={testing.error} />
          <div class="row">
            <Button variant="primary" icon={Send} busy={testing.busy} onClick={() => testing.run()}>
              Send a test
            </Button>
          </div>
        </Step>
        <Step title="Invite subscribers" done={progress.invited}>
          <InvitationLink channel={channel} />
          <BellSnippet channel={channel} />
        </Step>
        <Step title="Send from your backend" done={progress.hasKey}>
          <p class="small muted">With an API key, a notification is one HTTP request and needs no wallet.</p>
          <div class="row">
            <a class="button" href={linkTo(channel, "access")}>
              Create an API key
            </a>
          </div>
        </Step>
      </ol>
    </Card>
  );
}
