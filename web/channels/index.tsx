import { RadioTower, SearchX } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Channel, Client } from "../../sdk/index.ts";
import { useSession } from "../session/session.ts";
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
  const action = (
    <a class="button primary" href={mine ? "#/channels" : "#/channel"}>
      {mine ? "Find channels" : "Create a channel"}
    </a>
  );
  return (
    <Empty icon={RadioTower} title={mine ? "No subscriptions yet" : "No channels yet"} action={action}>
      {mine ? "The channels that you subscribe to are listed here." : "Yours can be the first."}
    </Empty>
  );
}

async function find(
  client: Client,
  section: string | undefined,
  query: string,
  cursor?: string,
): Promise<Pages<Channel>> {
  if (section === "subscribed")
    return { items: (await client.subscriptions()).map(({ channel }) => channel), next: null };
  if (section) return { items: [await client.channel(section)], next: null };
  const { channels, next } = await client.channels({ query: query || undefined, cursor });
  return { items: channels, next };
}

/** `section` is `subscribed`, the address of one channel, or nothing for the whole directory. */
export function Channels({ section }: { section: string | undefined }): JSX.Element {
  const { client } = useSession();
  const mine = section === "subscribed";
  const [typed, setTyped] = useState("");
  const [query, setQuery] = useState("");
  useEffect(() => {
    const timer = setTimeout(() => setQuery(typed.trim()), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);

  const list = usePages((cursor) => find(client, section, query, cursor), [query]);
  const subscriptions = useAsync(() => client.subscriptions(), []);
  async function reload(): Promise<void> {
    const latest = await client.subscriptions();
    subscriptions.update(() => latest);
    // A channel that was just left stays among the subscribed, so that a slip can be undone.
    if (!mine) list.reload();
  }

  return (
    <Page title="Channels" description="Subscribing takes a signature, and no gas.">
      <nav class="tabs" aria-label="Channel lists">
        <a href="#/channels" aria-current={section ? undefined : "page"}>
          Discover
        </a>
        <a href="#/channels/subscribed" aria-current={mine ? "page" : undefined}>
          Subscribed
        </a>
      </nav>
      {!section && (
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
                <ul class={section && !mine ? "stack" : "channel-grid"}>
                  {items.map((channel) => (
                    <ChannelCard
                      key={channel.address}
                      channel={channel}
                      subscription={subscribed.find((each) => each.channel.address === channel.address)}
                      alone={!!section && !mine}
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
