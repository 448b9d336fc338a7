import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { DestinationInfo } from "../../sdk/index.ts";
import { useSession } from "../session/session.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Confirm, Dialog } from "../ui/dialog.tsx";
import { ErrorNotice, Notice } from "../ui/notice.tsx";
import { Time } from "../ui/time.tsx";
import { useAction } from "../ui/use-async.ts";
import { Verify } from "./add-dialog.tsx";
import { ListRow } from "./list-row.tsx";
import { deviceIcon, mediumOf, nameOf, WEB_PUSH } from "./media.ts";
import { RulesDialog } from "./rules-dialog.tsx";
import { describeRules } from "./rules-in-words.ts";
import { theseDevices, turnOffPush } from "./this-device.ts";

const OUTCOMES = {
  accepted: "The test was sent. If nothing appears, check Do Not Disturb and the system's settings for the browser.",
  gone: "This device no longer takes push. Turn on push there again.",
  retry: "Its push service is busy or out of reach. Try again in a moment.",
  rejected: "Its push service refused the test.",
  queued: "A test is on its way.",
};

/** How soon a test that failed has usually left its reason. */
const PROBLEM_AFTER_MS = 3000;

export function DestinationRow(props: { destination: DestinationInfo; onChange(): void }): JSX.Element {
  const { destination, onChange } = props;
  const { client } = useSession();
  const { id, transport, label, verified, shared, problem, seenAt } = destination;
  const [name, medium] = [nameOf(destination), mediumOf(transport)];
  const [isDevice, here] = [transport === WEB_PUSH, theseDevices.value.includes(id)];
  const [dialog, setDialog] = useState<"verify" | "rules" | "remove">();
  const [result, setResult] = useState<{ outcome: keyof typeof OUTCOMES; reason?: string }>();
  const close = (): void => setDialog(undefined);

  const testing = useAction(async () => {
    setResult(undefined);
    if (isDevice) return setResult(await client.testDevice(id));
    await client.testDestination(id);
    setResult({ outcome: "queued" });
    setTimeout(onChange, PROBLEM_AFTER_MS);
  });

  async function remove(): Promise<void> {
    await (here ? turnOffPush(client, id) : client.removeDestination(id));
    onChange();
  }

  const title = (
    <>
      {isDevice ? name : medium.title} {here && <Badge tone="accent">This browser</Badge>}{" "}
      {shared && <Badge>Shared by several wallets</Badge>}
      {!verified && <Badge tone="warning">Not verified</Badge>}
    </>
  );
  const details = (
    <>
      {isDevice ? (
        <>
          Last seen <Time value={seenAt} />
        </>
      ) : (
        <bdi>{name}</bdi>
      )}{" "}
      · {verified ? describeRules(destination).join(" · ") : "Gets nothing until it is verified"}
    </>
  );
  const actions = (
    <>
      {verified && (
        <>
          <Button small onClick={() => setDialog("rules")}>
            Settings
          </Button>
          <Button small busy={testing.busy} onClick={() => testing.run()}>
            Send a test
          </Button>
        </>
      )}
      {!verified && !medium.codeless && (
        <Button small onClick={() => setDialog("verify")}>
          Enter the code
        </Button>
      )}
      <Button small variant="danger" onClick={() => setDialog("remove")}>
        Remove
      </Button>
    </>
  );

  return (
    <ListRow class="device" icon={isDevice ? deviceIcon(label) : medium.icon} {...{ title, details, actions }}>
      {problem && (
        <Notice tone="warning" title="The last message did not arrive">
          {problem}
        </Notice>
      )}
      {result && !problem && (
        <Notice tone={result.outcome === "accepted" || result.outcome === "queued" ? "success" : "warning"}>
          {OUTCOMES[result.outcome]} {result.reason}
        </Notice>
      )}
      <ErrorNotice error={testing.error} />
      {dialog === "verify" && (
        <Dialog title={`Verify ${medium.title}`} onClose={close}>
          <Verify medium={medium} added={{ id }} onChange={onChange} onClose={close} />
        </Dialog>
      )}
      {dialog === "rules" && <RulesDialog destination={destination} onSaved={onChange} onClose={close} />}
      {dialog === "remove" && (
        <Confirm title={`Remove ${name}?`} confirm="Remove" danger onConfirm={remove} onClose={close}>
          It gets no more notifications. Your inbox and subscriptions stay as they are.
        </Confirm>
      )}
    </ListRow>
  );
}
