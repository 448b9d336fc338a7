import { ScrollText, SearchX } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Address } from "viem";
import type { Channel, Client, LogFilters, LogPage } from "../../../sdk/index.ts";
import { useSession } from "../../session/session.ts";
import { Button } from "../../ui/button.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { useLive } from "../../ui/use-live.ts";
import { linkTo, logLink } from "../links.ts";
import { moment } from "../parts/format.ts";
import { Detail } from "./detail.tsx";
import { Entries } from "./entries.tsx";
import { isMoving } from "./entry.ts";
import { Filters } from "./filters.tsx";
import { Standing } from "./standing.tsx";

const PAGE_SIZE = 25;
/** How many empty stretches of the log are passed over before the user is asked whether to go on. */
const STRETCHES = 5;

async function search(client: Client, channel: Address, filters: LogFilters, cursor?: string): Promise<LogPage> {
  let page: LogPage = { entries: [], next: cursor ?? null };
  for (let count = 0; count < STRETCHES; count++) {
    page = await client.log(channel, { ...filters, limit: PAGE_SIZE, cursor: page.next });
    if (page.entries.length > 0 || !page.next) break;
  }
  return page;
}

interface LogProps {
  channel: Channel;
  isOwner: boolean;
  filters: LogFilters;
  /** The notification that is open. */
  id?: string;
}

export function Log({ channel, isOwner, filters, id }: LogProps): JSX.Element {
  const { client } = useSession();
  const { address } = channel;
  const here = logLink(address, filters);
  const filtered = here !== logLink(address);

  // The cursors of the pages that were turned, which count only for the filters that they came from.
  const [turned, setTurned] = useState({ here, cursors: [] as string[] });
  const cursors = turned.here === here ? turned.cursors : [];
  useEffect(() => setTurned({ here, cursors: [] }), [here]);
  const top = useRef<HTMLDivElement>(null);
  function turn(to: string[]): void {
    setTurned({ here, cursors: to });
    top.current?.focus();
  }
  const page = useLive(
    () => search(client, address, filters, cursors.at(-1)),
    [here, cursors.at(-1)],
    ({ entries }) => entries.some(isMoving),
  );
  const { entries, next, searchedTo } = page.data ?? {};

  if (entries?.length === 0 && !filtered && !id && cursors.length === 0) {
    const compose = (
      <a class="button" href={linkTo(address, "compose")}>
        Write a notification
      </a>
    );
    return (
      <Empty icon={ScrollText} title="Nothing sent yet" action={compose}>
        Everything that the channel sends is listed here, with who got it and why somebody did not.
      </Empty>
    );
  }
  return (
    <>
      <Filters channel={address} filters={filters} isOwner={isOwner} />
      {filters.account && isOwner && <Standing channel={address} account={filters.account} />}
      <div class="stack" ref={top} tabIndex={-1}>
        {next &&
          entries?.length === PAGE_SIZE &&
          !filtered &&
          entries.every(({ sentAt }) => Date.parse(sentAt) > Date.now()) && (
            <a href={logLink(address, { before: new Date().toJSON() })}>Skip what is scheduled</a>
          )}
        <Loaded from={page}>
          {({ entries }) =>
            entries.length > 0 ? (
              <Entries entries={entries} filters={filters} />
            ) : (
              <Empty
                icon={SearchX}
                title={next ? "No match so far" : cursors.length > 0 ? "No more matches" : "No match"}
              >
                {next
                  ? "The log is long, so it is searched a part at a time."
                  : "The search has reached the start of the log."}
              </Empty>
            )
          }
        </Loaded>
        <div class="row">
          <p class="small muted grow">{searchedTo && `Searched back to ${moment(searchedTo)}.`}</p>
          {cursors.length > 0 && <Button onClick={() => turn(cursors.slice(0, -1))}>Newer</Button>}
          {next && <Button onClick={() => turn([...cursors, next])}>{searchedTo ? "Search further" : "Older"}</Button>}
        </div>
      </div>
      {id && <Detail key={id} channel={channel} id={id} isOwner={isOwner} filters={filters} onChange={page.reload} />}
    </>
  );
}
