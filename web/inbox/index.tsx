import { CheckCheck, Inbox as InboxIcon, ShieldCheck } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Box } from "../../sdk/index.ts";
import { useSession } from "../session/session.ts";
import { Button } from "../ui/button.tsx";
import { Page } from "../ui/card.tsx";
import { shortHex } from "../ui/format.ts";
import { LoadMore } from "../ui/load-more.tsx";
import { ErrorNotice } from "../ui/notice.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { useAction, useAsync } from "../ui/use-async.ts";
import { usePages } from "../ui/use-pages.ts";
import { Entry } from "./entry.tsx";
import type { LiveInbox } from "./live.ts";
import { UnreadBadge } from "./unread-badge.tsx";
import { useChannels } from "./use-channels.ts";

function Nothing({ spam, subscribed }: { spam: boolean; subscribed: boolean }): JSX.Element {
  if (spam)
    return (
      <Empty icon={ShieldCheck} title="No spam">
        Nothing has come from a channel that you did not choose.
      </Empty>
    );
  if (subscribed)
    return (
      <Empty icon={InboxIcon} title="All quiet">
        New notifications appear here as they are sent.
      </Empty>
    );
  return (
    <Empty
      icon={InboxIcon}
      title="Nothing here yet"
      action={
        <a class="button primary" href="#/channels">
          Find channels
        </a>
      }
    >
      Subscribe to a channel, and what it sends appears here. It costs no gas.
    </Empty>
  );
}

export function Inbox({ box, live }: { box: Box; live: LiveInbox }): JSX.Element {
  const { client } = useSession();
  const spam = box === "spam";
  const [channel, setChannel] = useState<string>();

  const list = usePages(
    async (cursor) => {
      const { notifications, next } = await client.inbox({ box, channel, cursor });
      return { items: notifications, next };
    },
    [box, channel],
  );
  const [firstRevision] = useState(live.revision);
  useEffect(() => {
    if (live.revision !== firstRevision) list.reload();
  }, [live.revision]);

  const subscriptions = useAsync(() => client.subscriptions(), []).data ?? [];
  const senders = useChannels(client, list.data?.items.map((item) => item.channel) ?? []);
  const filters = new Map(
    [...(spam ? [] : subscriptions.map((each) => each.channel)), ...Object.values(senders)].map(({ address, name }) => [
      address,
      name,
    ]),
  );

  const marking = useAction(async (id?: string) => {
    live.setUnread(await client.markRead(id ? [id] : { all: true, box, channel }));
    list.update(({ items, next }) => ({
      next,
      items: items.map((item) => (!id || item.id === id ? { ...item, read: true } : item)),
    }));
    // A reload that is under way may have been answered before the mark.
    list.reload();
  });

  const actions = (
    <>
      {filters.size > 1 && (
        <select
          class="filter"
          aria-label="Channel"
          value={channel ?? ""}
          onChange={(event) => setChannel(event.currentTarget.value || undefined)}
        >
          <option value="">All channels</option>
          {[...filters].map(([address, name]) => (
            <option key={address} value={address}>
              {name || shortHex(address)}
            </option>
          ))}
        </select>
      )}
      <Button small icon={CheckCheck} disabled={live.unread[box] === 0} onClick={() => marking.run()}>
        Mark all read
      </Button>
    </>
  );

  return (
    <Page title={spam ? "Spam" : "Inbox"} actions={actions}>
      <nav class="tabs" aria-label="Boxes">
        <a href="#/inbox" aria-current={spam ? undefined : "page"}>
          Inbox <UnreadBadge count={live.unread.inbox} />
        </a>
        <a href="#/spam" aria-current={spam ? "page" : undefined}>
          Spam <UnreadBadge count={live.unread.spam} />
        </a>
      </nav>
      {spam && (
        <p class="muted small">
          From channels that you do not subscribe to. These are never pushed, and their images are not loaded.
        </p>
      )}
      <ErrorNotice error={live.error} retry={live.resume} />
      <ErrorNotice error={marking.error} />
      <Loaded from={list}>
        {({ items }) =>
          items.length === 0 ? (
            <Nothing spam={spam} subscribed={subscriptions.length > 0} />
          ) : (
            <ol class="stack tight" aria-label="Notifications">
              {items.map((item) => (
                <Entry
                  key={item.id}
                  notification={item}
                  channel={senders[item.channel]}
                  spam={spam}
                  onRead={() => marking.run(item.id)}
                />
              ))}
            </ol>
          )
        }
      </Loaded>
      {list.data?.next && <LoadMore more={list.more} />}
    </Page>
  );
}
