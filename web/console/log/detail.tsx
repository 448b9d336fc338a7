import { X } from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { Channel, LogEntry, LogFilters } from "../../../sdk/index.ts";
import { chainName, useSession } from "../../session/session.ts";
import { Button } from "../../ui/button.tsx";
import { Confirm, Dialog } from "../../ui/dialog.tsx";
import { SafeLink } from "../../ui/safe-link.tsx";
import { Loaded } from "../../ui/states.tsx";
import { useLive } from "../../ui/use-live.ts";
import { URGENCIES } from "../compose/draft.ts";
import { logLink } from "../links.ts";
import { Figure } from "../parts/figure.tsx";
import { figure, moment } from "../parts/format.ts";
import { audienceOf, isMoving, SOURCES, senderOf, titleOf } from "./entry.ts";
import { Failures } from "./failures.tsx";
import { OutcomeLine, outcomeOf } from "./outcome.tsx";
import { Recipients } from "./recipients.tsx";

function Tally({ entry: { inboxes, estimated, pushes } }: { entry: LogEntry }): JSX.Element {
  const rare = {
    Waiting: pushes.pending,
    "Device removed": pushes.gone,
    "Held for a digest": pushes.deferred,
    "Muted on the device": pushes.filtered,
  };
  const counts = [
    [estimated ? "Inboxes (estimate)" : "Inboxes", inboxes],
    ["Pushes delivered", pushes.accepted],
    ["Pushes failed", pushes.failed],
    ...Object.entries(rare).filter(([, count]) => count),
  ] as const;
  return (
    <dl class="figures tally">
      {counts.map(([name, count = 0]) => (
        <Figure key={name} label={name}>
          {figure(count)}
        </Figure>
      ))}
    </dl>
  );
}

function Facts({ entry, channel }: { entry: LogEntry; channel: Channel }): JSX.Element {
  const session = useSession();
  const { id, to, source, chainId, transactionHash, urgency, category, link } = entry;
  const facts: Record<string, ComponentChildren> = {
    [entry.status === "scheduled" ? "Scheduled for" : "Time"]: moment(entry.sentAt),
    "Sent to": to ? <code>{to}</code> : audienceOf(entry),
    Source: <bdi>{[SOURCES[source.kind], senderOf(entry, session)].filter(Boolean).join(": ")}</bdi>,
    Chain: chainId && source.kind !== "chain" && chainName(session.relayer, chainId),
    Transaction: transactionHash && <code>{transactionHash}</code>,
    Urgency: urgency && URGENCIES[urgency],
    Category: category && (
      <bdi>{[category, channel.settings[category - 1]?.description].filter(Boolean).join(". ")}</bdi>
    ),
    Link: link && <SafeLink href={link} />,
    ID: <code>{id}</code>,
  };
  return (
    <dl class="facts small">
      {Object.entries(facts)
        .filter(([, value]) => value)
        .map(([name, value]) => (
          <Figure key={name} label={name}>
            {value}
          </Figure>
        ))}
    </dl>
  );
}

function Cancel({ entry, onChange }: { entry: LogEntry; onChange(): void }): JSX.Element {
  const { client } = useSession();
  const [asking, setAsking] = useState(false);
  return (
    <div class="row">
      <Button variant="danger" onClick={() => setAsking(true)}>
        Cancel sending
      </Button>
      {asking && (
        <Confirm
          danger
          title="Stop this notification?"
          confirm="Do not send it"
          onConfirm={() => client.cancel(entry.channel, entry.id).finally(onChange)}
          onClose={() => setAsking(false)}
        >
          <p>It is due on {moment(entry.sentAt)}. Nobody will get it.</p>
        </Confirm>
      )}
    </div>
  );
}

interface DetailProps {
  channel: Channel;
  id: string;
  isOwner: boolean;
  filters: LogFilters;
  onChange(): void;
}

/** One notification, in a panel over the log. */
export function Detail({ channel, id, isOwner, filters, onChange }: DetailProps): JSX.Element {
  const { client } = useSession();
  const loaded = useLive(() => client.logEntry(channel.address, id), [id], isMoving);
  function changed(): void {
    loaded.reload();
    onChange();
  }
  function close(): void {
    // The dialog also closes when a link in it has led elsewhere.
    if (location.hash.includes(id)) location.assign(logLink(channel.address, filters));
  }
  return (
    <Dialog title={<bdi>{loaded.data ? titleOf(loaded.data) : "Notification"}</bdi>} onClose={close}>
      <div class="log-close">
        <Button small variant="quiet" icon={X} aria-label="Close" onClick={close} />
      </div>
      <Loaded from={loaded}>
        {(entry) => (
          <>
            {entry.title && entry.body && (
              <p class="log-body" dir="auto">
                {entry.body}
              </p>
            )}
            <OutcomeLine {...outcomeOf(entry)} />
            {entry.status === "scheduled" && <Cancel entry={entry} onChange={changed} />}
            {entry.status === "accepted" && <Tally entry={entry} />}
            <Facts entry={entry} channel={channel} />
            <Failures entry={entry} onRetried={changed} />
            {isOwner && entry.status === "accepted" && <Recipients entry={entry} searched={filters.account} />}
          </>
        )}
      </Loaded>
    </Dialog>
  );
}
