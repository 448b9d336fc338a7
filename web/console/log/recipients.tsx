import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Address } from "viem";
import type { LogEntry, RecipientReport } from "../../../sdk/index.ts";
import { useSession } from "../../session/session.ts";
import { LoadMore } from "../../ui/load-more.tsx";
import { Loaded } from "../../ui/states.tsx";
import { useAsync } from "../../ui/use-async.ts";
import { usePages } from "../../ui/use-pages.ts";
import { AccountLink } from "../parts/account-link.tsx";
import { AccountSearch } from "../parts/account-search.tsx";
import { transportName } from "../subscribers/words.ts";
import { OutcomeLine, verdictOf } from "./outcome.tsx";

const STATUSES: Record<RecipientReport["deliveries"][number]["status"], string> = {
  delivered: "delivered",
  waiting: "waiting",
  refused: "failed",
  gone: "device removed",
  expired: "expired",
  superseded: "replaced by a newer one",
  filtered: "muted",
  deferred: "held for a digest",
  withdrawn: "withdrawn",
};

function Recipient({ channel, report }: { channel: Address; report: RecipientReport }): JSX.Element {
  const { account, verdict, inbox, deliveries } = report;
  const isSelf = useSession().address === account;
  return (
    <li>
      <AccountLink channel={channel} account={account} />
      <div class="grow small">
        <OutcomeLine {...verdictOf(report)} />
        {deliveries.map(({ transport, status }, index) => (
          <p key={index} class="muted">
            {transportName(transport)}: {STATUSES[status]}
          </p>
        ))}
        {inbox && verdict !== "delivered" && <p class="muted">It is in the account's inbox.</p>}
        {isSelf && verdict === "no-device" && <a href="#/devices">Turn on push in this browser</a>}
      </div>
    </li>
  );
}

function One({ entry: { channel, id, outcome }, account }: { entry: LogEntry; account: string }): JSX.Element {
  const { client } = useSession();
  const report = useAsync(() => client.recipient(channel, id, account), [id, account, outcome]);
  return (
    <Loaded from={report}>
      {(found) => (
        <ul class="entries recipients">
          <Recipient channel={channel} report={found} />
        </ul>
      )}
    </Loaded>
  );
}

function Named({ entry: { channel, id, outcome } }: { entry: LogEntry }): JSX.Element {
  const { client } = useSession();
  const list = usePages(
    async (cursor) => {
      const { recipients, next } = await client.recipients(channel, id, { cursor, limit: 50 });
      return { items: recipients, next };
    },
    [id, outcome],
  );
  return (
    <Loaded from={list}>
      {({ items, next }) => (
        <>
          <ul class="entries recipients">
            {items.map((report) => (
              <Recipient key={report.account} channel={channel} report={report} />
            ))}
          </ul>
          {next && <LoadMore more={list.more} />}
        </>
      )}
    </Loaded>
  );
}

/** What became of a notification for each account that it names, or for any that is asked about. */
export function Recipients({ entry, searched }: { entry: LogEntry; searched?: string }): JSX.Element {
  const [asked, setAsked] = useState(searched);
  const account = entry.to ?? asked;
  return (
    <section class="stack tight">
      <h3>{entry.to ? "Recipient" : "Recipients"}</h3>
      {!entry.to && <AccountSearch label="Did an account get it?" initial={searched} onSearch={setAsked} />}
      {account ? <One entry={entry} account={account} /> : entry.type === "subset" && <Named entry={entry} />}
    </section>
  );
}
