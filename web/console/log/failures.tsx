import { RotateCw } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { LogEntry, PushFailure } from "../../../sdk/index.ts";
import { mediumOf } from "../../devices/media.ts";
import { useSession } from "../../session/session.ts";
import { Button } from "../../ui/button.tsx";
import { counted } from "../../ui/format.ts";
import { ErrorNotice, Notice } from "../../ui/notice.tsx";
import { Loaded } from "../../ui/states.tsx";
import { useAction, useAsync } from "../../ui/use-async.ts";

const PUSH_SERVICES: Record<string, string> = {
  fcm: "Google (Chrome, Android)",
  mozilla: "Mozilla (Firefox)",
  apple: "Apple (Safari, iPhone)",
  wns: "Microsoft (Edge)",
  other: "Another push service",
};

function adviceFor({ service, reason }: PushFailure): string | undefined {
  if (/^HTTP (5|429)/.test(reason)) return "The service was down or busy until the push expired. A retry may work.";
  if (service in PUSH_SERVICES && /^HTTP 40[13]/.test(reason)) {
    return "The service did not accept the relayer's push key. Tell the relayer's operator.";
  }
  return undefined;
}

function Reasons({ entry: { channel, id, pushes } }: { entry: LogEntry }): JSX.Element {
  const { client } = useSession();
  const failures = useAsync(() => client.failures(channel, id), [id, pushes.failed]);
  return (
    <Loaded from={failures}>
      {(list) => (
        <ul class="entries failures">
          {list.map((failure) => (
            <li key={`${failure.service} ${failure.reason}`}>
              <div class="grow">
                <p>{PUSH_SERVICES[failure.service] ?? mediumOf(failure.service).title}</p>
                <p class="small field-error">{failure.reason}</p>
                <p class="small muted">{adviceFor(failure)}</p>
              </div>
              <span class="small">{counted(failure.count, "device")}</span>
            </li>
          ))}
        </ul>
      )}
    </Loaded>
  );
}

/** Why pushes failed, and a way to send them again. */
export function Failures({ entry, onRetried }: { entry: LogEntry; onRetried(): void }): JSX.Element | null {
  const { client } = useSession();
  const [retried, setRetried] = useState<number>();
  const retrying = useAction(async () => {
    setRetried(undefined);
    setRetried((await client.retry(entry.channel, entry.id)).devices);
    onRetried();
  });
  const failed = entry.pushes.failed > 0;
  if (!failed && retried === undefined) return null;
  return (
    <section class="stack tight">
      <div class="row between">
        <h3>Failures</h3>
        {entry.status === "accepted" && (
          <Button small icon={RotateCw} busy={retrying.busy} disabled={!failed} onClick={() => retrying.run()}>
            Retry failed pushes
          </Button>
        )}
      </div>
      <ErrorNotice error={retrying.error} />
      {retried !== undefined && (
        <Notice>
          {retried > 0
            ? `Queued again for ${counted(retried, "device")}.`
            : "Nothing to retry: those devices have been removed."}
        </Notice>
      )}
      {failed && <Reasons entry={entry} />}
    </section>
  );
}
