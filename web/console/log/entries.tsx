import { Zap } from "lucide-preact";
import type { JSX } from "preact";
import type { LogEntry, LogFilters } from "../../../sdk/index.ts";
import { useSession } from "../../session/session.ts";
import { logLink } from "../links.ts";
import { AccountLink } from "../parts/account-link.tsx";
import { shortMoment } from "../parts/format.ts";
import { Table } from "../parts/table.tsx";
import { audienceOf, SOURCES, senderOf, titleOf } from "./entry.ts";
import { OutcomeLine, outcomeOf, verdictOf } from "./outcome.tsx";

export function Entries({ entries, filters }: { entries: LogEntry[]; filters: LogFilters }): JSX.Element {
  const session = useSession();
  const last = filters.account ? "Outcome for this account" : "Outcome";
  return (
    <Table name="log" label="Delivery log" columns={["Notification", "Sent to", "Source", last]}>
      {entries.map((entry) => {
        const { id, channel, sentAt, to, recipient } = entry;
        return (
          <tr key={id}>
            <td>
              <a class="log-title" href={logLink(channel, filters, id)}>
                {entry.urgency === "high" && <Zap role="img" aria-label="Urgent" />}
                <bdi>{titleOf(entry)}</bdi>
              </a>
              <time class="small muted" dateTime={sentAt}>
                {shortMoment(sentAt)}
              </time>
            </td>
            <td>{to ? <AccountLink channel={channel} account={to} /> : audienceOf(entry)}</td>
            <td>
              <span>{SOURCES[entry.source.kind]}</span>{" "}
              <bdi class="small muted truncate">{senderOf(entry, session)}</bdi>
            </td>
            <td>
              <OutcomeLine {...(filters.account && recipient ? verdictOf(recipient) : outcomeOf(entry))} />
            </td>
          </tr>
        );
      })}
    </Table>
  );
}
