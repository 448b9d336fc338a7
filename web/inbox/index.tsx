import { CheckCheck, Inbox as InboxIcon, ShieldCheck } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Box, InboxNotification } from "../../sdk/index.ts";
import { PushReminder } from "../devices/push-reminder.tsx";
import { useSession } from "../session/session.ts";
import { Button } from "../ui/button.tsx";
import { Page } from "../ui/card.tsx";
import { shortHex } from "../ui/format.ts";
import { LoadMore } from "../ui/load-more.tsx";
import { ErrorNotice } from "../ui/notice.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { dayInWords } from "../ui/time.tsx";
import { useAsync } from "../ui/use-async.ts";
import { Entry } from "./entry.tsx";
import { KeyHints, useInboxKeys } from "./keys.tsx";
import type { LiveInbox } from "./live.ts";
import { UnreadBadge } from "./unread-badge.tsx";
import { useChannels } from "./use-channels.ts";
import { useEntries } from "./use-entries.ts";

function Nothing({ spam, unread, subscribed }: Record<"spam" | "unread" | "subscribed", boolean>): JSX.Element {
  if (spam)
    return (
      <Empty icon={ShieldCheck} title="No spam">
        Nothing has come from a channel that you did not choose.
      </Empty>
    );
  if (unread && subscribed)
    return (
      <Empty icon={CheckCheck} title="Nothing unread">
        You are up to date.
      </Empty>
    );
  if (subscribed)
    return (
      <Empty icon={InboxIcon} title="No notifications yet">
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

export function Inbox({ box, unread, live }: { box: Box; unread: boolean; live: LiveInbox }): JSX.Element {
  const { client } = useSession();
  const spam = box === "spam";
  const [channel, setChannel] = useState<string>();
  const [opened, setOpened] = useState<string>();
  const { list, entries, marking } = useEntries({ box, channel, unread }, live);

  const subscriptions = useAsync(() => client.subscriptions(), []).data ?? [];
  const senders = useChannels(client, [...new Set(entries.map((entry) => entry.channel))]);
  const filters = new Map(
    [...(spam ? [] : subscriptions.map((each) => each.channel)), ...Object.values(senders)].map(({ address, name }) => [
      address,
      name,
    ]),
  );

  function markRead(id: string): void {
    if (entries.some((entry) => entry.id === id && !entry.read)) void marking.run(id);
  }
  function toggle(id: string): void {
    setOpened(id === opened ? undefined : id);
    markRead(id);
  }
  useInboxKeys({
    markRead,
    toggleUnread: () => spam || location.assign(unread ? "#/inbox" : "#/inbox/unread"),
    close: () => setOpened(undefined),
    loadMore: () => list.more.busy || list.more.run(),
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
        <span class="mark-all">Mark all read</span>
      </Button>
    </>
  );

  // By date and not by heading, so that at midnight the rows stay where they are.
  const days = new Map<number, InboxNotification[]>();
  for (const entry of entries) {
    const day = new Date(entry.sentAt).setHours(0, 0, 0, 0);
    days.set(day, [...(days.get(day) ?? []), entry]);
  }

  return (
    <Page title={spam ? "Spam" : "Inbox"} actions={actions}>
      <div class="inbox-tabs">
        <nav class="tabs" aria-label="Boxes">
          <a href="#/inbox" aria-current={spam || unread ? undefined : "page"}>
            All
          </a>
          <a href="#/inbox/unread" aria-current={unread ? "page" : undefined}>
            Unread <UnreadBadge count={live.unread.inbox} />
          </a>
          <a href="#/spam" aria-current={spam ? "page" : undefined}>
            Spam <UnreadBadge count={live.unread.spam} />
          </a>
        </nav>
        {entries.length > 0 && <KeyHints spam={spam} />}
      </div>
      {spam && (
        <p class="muted small">
          From channels that you do not subscribe to. These are never pushed, and their images are not loaded.
        </p>
      )}
      {subscriptions.length > 0 && !spam && <PushReminder />}
      <ErrorNotice error={live.error} retry={live.resume} />
      <ErrorNotice error={marking.error} />
      <Loaded from={list}>
        {() =>
          entries.length === 0 ? (
            <Nothing spam={spam} unread={unread} subscribed={subscriptions.length > 0} />
          ) : (
            [...days].map(([day, own]) => (
              <section key={day} class="inbox-day">
                <h2 class="small muted">{dayInWords(new Date(day))}</h2>
                <ol>
                  {own.map((entry) => (
                    <Entry
                      key={entry.id}
                      notification={entry}
                      channel={senders[entry.channel]}
                      spam={spam}
                      open={entry.id === opened}
                      onToggle={() => toggle(entry.id)}
                      onRead={() => markRead(entry.id)}
                    />
                  ))}
                </ol>
              </section>
            ))
          )
        }
      </Loaded>
      {list.data?.next && <LoadMore more={list.more} />}
    </Page>
  );
}
