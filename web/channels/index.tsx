import { RadioTower, SearchX } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Channel, Subscription } from "../../sdk/index.ts";
import { PushReminder } from "../devices/push-reminder.tsx";
import { anonymous, session } from "../session/connection.ts";
import { hasHub } from "../session/session.ts";
import { Page } from "../ui/card.tsx";
import { LoadMore } from "../ui/load-more.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { useAsync } from "../ui/use-async.ts";
import { type Pages, usePages } from "../ui/use-pages.ts";
import { ChannelCard } from "./channel-card.tsx";

const TYPING_PAUSE_MS = 250;

function Nothing({ query, mine }: { query: string; mine: boolean }): JSX.Element {
  if (query)
    return (
      <Empty icon={SearchX} title="No channel matches">
        Try part of its name, or its whole address.
      </Empty>
    );
  if (mine) {
    const action = (
      <a class="button primary" href="#/channels">
        Find channels
      </a>
    );
    return (
      <Empty icon={RadioTower} title="No subscriptions yet" action={action}>
        The channels that you subscribe to are listed here.
      </Empty>
    );
  }
  const canCreate = session.value && !session.value.paired && hasHub(session.value.relayer);
  const action = canCreate && (
    <a class="button primary" href="#/channel">
      Create a channel
    </a>
  );
  return (
    <Empty icon={RadioTower} title="No channels yet" action={action}>
      {canCreate ? "Yours can be the first." : "When a dApp opens one, it is listed here."}
    </Empty>
  );
}

const ownSubscriptions = async (): Promise<Subscription[]> => session.value?.client.subscriptions() ?? [];

async function find(mine: boolean, query: string, cursor?: string): Promise<Pages<Channel>> {
  if (mine) return { items: (await ownSubscriptions()).map(({ channel }) => channel), next: null };
  const { channels, next } = await anonymous.channels({ query: query || undefined, cursor });
  return { items: channels, next };
}

/** The directory, which needs no sign-in, or with `mine` the account's own channels. */
export function Channels({ mine = false }: { mine?: boolean }): JSX.Element {
  const [typed, setTyped] = useState("");
  const [query, setQuery] = useState("");
  useEffect(() => {
    const timer = setTimeout(() => setQuery(typed.trim()), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);

  const list = usePages((cursor) => find(mine, query, cursor), [query]);
  const subscriptions = useAsync(ownSubscriptions, []);
  async function reload(): Promise<void> {
    const latest = await ownSubscriptions();
    subscriptions.update(() => latest);
    // A channel that was just left stays among the subscribed, so that a slip can be undone.
    if (!mine) list.reload();
  }

  return (
    <Page title="Channels" description="Choose who may notify you. It is free.">
      {session.value && (
        <nav class="tabs" aria-label="Channel lists">
          <a href="#/channels" aria-current={mine ? undefined : "page"}>
            All channels
          </a>
          <a href="#/channels/subscribed" aria-current={mine ? "page" : undefined}>
            Subscribed
          </a>
        </nav>
      )}
      {subscriptions.data?.length ? <PushReminder /> : null}
      {!mine && (
        <input
          type="search"
          aria-label="Search channels"
          placeholder="Search by name or address"
          maxLength={100}
          value={typed}
          onInput={(event) => setTyped(event.currentTarget.value)}
        />
      )}
      <Loaded from={subscriptions}>
        {(subscribed) => (
          <Loaded from={list}>
            {({ items }) =>
              items.length === 0 ? (
                <Nothing query={query} mine={mine} />
              ) : (
                <ul class="channel-grid">
                  {items.map((channel) => (
                    <ChannelCard
                      key={channel.address}
                      channel={channel}
                      subscription={subscribed.find((each) => each.channel.address === channel.address)}
                      onChange={reload}
                    />
                  ))}
                </ul>
              )
            }
          </Loaded>
        )}
      </Loaded>
      {list.data?.next && <LoadMore more={list.more} />}
    </Page>
  );
}
